import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { countsOfRow, type Counts } from '../../analysis/counts';
import { byteSize, counted } from '../../analysis/wording';
import type { Cause, RowInRun, Suspect } from './cause';
import { accessesOf, namesOf } from './set-sharing';

/** How much more often than by chance an access must clash for its place to be the cause. */
const MIN_EXCESS_OVER_CHANCE = 1.25;

export const l1dBankConflict: Cause = {
  group: 'data',
  collision: PairKind.bank,
  stalls: (counts, place) =>
    counts[Counter.bankStalls] > 0 && isInStep(counts, place) ? counts[Counter.bankStalls] : 0,
  describe(suspect) {
    const { parties, device, avoidable } = suspect;
    const { count, bytes } = device.banks;
    const names = namesOf(parties);
    const subject = parties.length === 1 ? `Two elements of ${names}${accessesOf(suspect)}` : names;
    const banks = `${count} banks of ${byteSize(bytes)}`;
    return {
      rule: 'l1d-bank-conflict',
      reason: `${subject} are accessed in one cycle and in one L1D bank (there are ${banks}).`,
      events: counted(avoidable / device.timing.bankConflict, 'bank conflict'),
      doubt: doubtOf(suspect),
    };
  },
};

/** Accesses that slide past each other, as a filter's do, clash now and then wherever they lie. */
function isInStep(counts: Counts, { device, run, row }: RowInRun): boolean {
  const { banks, issue, timing, c7x } = device;
  if (c7x) return true;
  const { size = 1, unrolled = 1 } = run.rows[row].site;
  const width = Math.max(Math.min(size * unrolled, issue.widestLoad), banks.bytes);
  const chance = Math.min(width / (banks.count * banks.bytes), 1 / 2);
  const accesses = counts[Counter.l1dReads] + counts[Counter.l1dWrites];
  const clashes = counts[Counter.bankStalls] / timing.bankConflict;
  return clashes >= MIN_EXCESS_OVER_CHANCE * chance * accesses;
}

function doubtOf({ device, run, parties }: Suspect): string | undefined {
  if (device.c7x) return 'Stores reach the banks late, through a queue, so this is an upper bound.';
  const loaded = parties.filter(({ rows }) =>
    rows.some((row) => countsOfRow(run.first, row)[Counter.l1dReads] > 0),
  );
  return loaded.length > device.issue.accessesPerCycle
    ? 'Which of their loads share a cycle is up to the compiler, which may avoid some of these.'
    : undefined;
}
