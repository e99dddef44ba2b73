import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import type { AddressMap } from '#simcore/dram/device/address-map';
import { addressMapOf, dramSystem } from '#simcore/dram/system';
import { sumRows } from '../../analysis/counts';
import { strideOf } from '../../analysis/objects';
import { innermostLoop } from '../../analysis/scopes';
import { byteSize, count, counted } from '../../analysis/wording';
import type { Cause, Suspect } from '../cache/cause';
import { namesOf } from '../cache/set-sharing';
import { doubtAboutGeometry } from './doubt';
import { curableShares, isCrowded } from './rivals';

export const dramBankConflict: Cause = {
  group: 'data',
  collision: PairKind.dramRow,
  firstPassOnly: true,
  stalls(counts, { analysis: { target }, run, row }) {
    const stalls = counts[Counter.dramConflictStalls];
    const loop = stalls > 0 ? innermostLoop(run.rows[row]) : undefined;
    if (!loop || !target) return 0;
    return stalls * (curableShares(run, target).get(loop.key) ?? 0);
  },
  describe(suspect) {
    const { analysis, device, run, loop } = suspect;
    const counts = sumRows(run.first, run.rowsOf.get(loop.key) ?? []);
    const dram = analysis.target?.dram ?? dramSystem(device.board);
    const map = addressMapOf(dram);
    const effect = `a bank keeps one row of ${byteSize(map.pageBytes)} open`;
    const conflicts = counted(counts[Counter.dramRowConflicts], 'row conflict');
    return {
      rule: 'dram-bank-conflict',
      reason: `${whyBankIsShared(suspect, map)}, and ${effect}.`,
      events: `${conflicts} in ${count(counts[Counter.dramRequests])} DRAM requests`,
      doubt: doubtAboutGeometry(dram),
    };
  },
};

function whyBankIsShared({ parties, run }: Suspect, map: AddressMap): string {
  const walker = parties.find(({ rows }) =>
    rows.some((row) => isCrowded(run.record.rows[row], map)),
  );
  if (walker) {
    const step = byteSize(Math.abs(strideOf(run, walker.rows) ?? 0));
    return `${walker.subject.name} is walked in steps of ${step}, which keep returning to the same DRAM bank`;
  }
  const names = parties.length === 1 ? `Parts of ${namesOf(parties)}` : namesOf(parties);
  const isExact = parties.every(({ low }) => (low - parties[0].low) % map.bankStride === 0);
  const distance = `${isExact ? '' : 'about '}a multiple of ${byteSize(map.bankStride)}`;
  return `${names} lie ${distance} apart, so they take turns in one DRAM bank`;
}
