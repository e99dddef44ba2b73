import type { Fixer } from '../fix';
import { moveOnChip } from '../layout/move-on-chip';
import { separateBanks } from './separate-banks';

/** As for uncached data, any memory on the chip will do. */
const keepOffTheBus: Fixer = {
  rules: ['dram-turnaround'],
  propose: (finding, analysis) =>
    moveOnChip.propose({ ...finding, rule: 'uncached-access' }, analysis),
};

export const dramFixers: Fixer[] = [separateBanks, keepOffTheBus];
