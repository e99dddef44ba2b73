import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { byteSize, counted } from '../../analysis/wording';
import type { Cause } from './cause';
import { namesOf } from './set-sharing';

export const l1dBankConflict: Cause = {
  group: 'data',
  collision: PairKind.bank,
  stalls: (counts) => counts[Counter.bankStalls],
  describe({ parties, device, avoidable }) {
    const { count, bytes } = device.banks;
    const names = namesOf(parties);
    const subject = parties.length === 1 ? `Two elements of ${names}` : names;
    const banks = `${count} banks of ${byteSize(bytes)}`;
    return {
      rule: 'l1d-bank-conflict',
      reason: `${subject} are accessed in one cycle and in one L1D bank (there are ${banks}).`,
      events: counted(avoidable / device.timing.bankConflict, 'bank conflict'),
      doubt:
        device.c7x && 'Stores reach the banks late, through a queue, so this is an upper bound.',
    };
  },
};
