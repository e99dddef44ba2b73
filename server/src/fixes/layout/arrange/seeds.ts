import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../../analysis/analysis';
import { stallsOf } from '../../../analysis/counts';
import type { Share } from '../../../analysis/estimates';
import type { SymbolId } from '../../../c/model';
import type { RangeUse } from '../../../linker/placement/layout';
import { isObstacle } from '../../fix';
import { sharingOf } from '../../safety/other-masters';
import { countsOf } from '../../scene';
import { fasterRanges, type Destination } from '../memories';
import { memberFor, type Member } from './member';
import { atHome, inSourceOrder, withGap, type Plan } from './plan';
import { symbolOfRow } from './screen';

/** The search tries each member in turn, and nobody reads a diff that moves more. */
export const MAX_MEMBERS = 12;
/** Moving what stalls for less than this share gains nothing that a user would notice. */
const MIN_SHARE_OF_STALLS = 0.01;

/** The symbols that stall in these rows, with their cycles, the costliest first. */
export function stallsBySymbol(shares: readonly Share[]): Map<SymbolId, number> {
  const stalls = new Map<SymbolId, number>();
  let total = 0;
  for (const { run, rows } of shares) {
    for (const row of rows) {
      const counts = countsOf(run, [row]);
      const isCode = run.record.rows[row].object === undefined;
      const own = isCode ? counts[Counter.l1pStalls] : stallsOf(counts);
      const id = symbolOfRow(run, row);
      if (id !== undefined) stalls.set(id, (stalls.get(id) ?? 0) + own);
      total += own;
    }
  }
  return new Map(
    [...stalls].filter(([, own]) => own > MIN_SHARE_OF_STALLS * total).sort((a, b) => b[1] - a[1]),
  );
}

export function movableAmong(analysis: Analysis, ids: Iterable<SymbolId>): Member[] {
  return [...new Set(ids)]
    .map((id) => memberFor(analysis, id))
    .filter((member): member is Member => !isObstacle(member))
    .slice(0, MAX_MEMBERS);
}

/** The members next to each other, as they are aligned and with no more alignment than a line. */
export function packedPlans(members: readonly Member[], { l2 }: Device): Plan[] {
  const plain = members.toSorted(inSourceOrder).map(atHome);
  return [plain, plain.map((slot) => withGap(slot, 0, l2.lineBytes))];
}

/** Remembers the answer for each member. */
export function destinationFinder(analysis: Analysis): (member: Member) => Destination[] {
  const known = new Map<Member, Destination[]>();
  return (member) => {
    const { id, kind } = member.placed;
    const found =
      known.get(member) ??
      (sharingOf(analysis, id) === undefined ? fasterRanges(analysis, member.home, kind) : []);
    known.set(member, found);
    return found;
  };
}

/** Fills the fastest memory first: with what stalls most for its size, or with what stalls most. */
export function promotedPlans(
  members: readonly Member[],
  stalls: ReadonlyMap<SymbolId, number>,
  destinationsOf: (member: Member) => Destination[],
): Plan[] {
  const stallsOfMember = ({ placed }: Member): number => stalls.get(placed.id) ?? 0;
  const densityOf = (member: Member): number => stallsOfMember(member) / member.placed.size;
  return [densityOf, stallsOfMember].flatMap((worthOf) => {
    const taken = new Map<RangeUse, number>();
    const plan = members
      .toSorted((a, b) => worthOf(b) - worthOf(a))
      .flatMap((member) => {
        const needed = (range: RangeUse): number => (taken.get(range) ?? 0) + member.placed.size;
        const range = destinationsOf(member).find((each) => needed(each.range) <= each.room)?.range;
        if (range) taken.set(range, needed(range));
        return range ? { ...atHome(member), range } : [];
      });
    return plan.length > 0 ? [plan.sort((a, b) => inSourceOrder(a.member, b.member))] : [];
  });
}
