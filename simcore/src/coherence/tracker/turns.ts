import type { Granule } from './granules';
import { countUpTo, type History, type Lapse } from './history';
import type { State } from './state';
import type { Side, Transfers } from './transfers';

interface Part {
  side: Side;
  granule: Granule;
  mask: number;
  /** When the core took new bytes from it, or put some in. */
  uses: number[];
  lapses: Lapse[];
}

/** Reports copies and writes that stay in the cache while a ring goes round once. */
export function checkTurns(
  state: State,
  transfers: Transfers,
  sides: Side[],
  isOutgoing: boolean,
): void {
  const parts: Part[] = [];
  const eventsOf = (history: History): Pick<Part, 'uses' | 'lapses'> =>
    isOutgoing
      ? { uses: history.versions, lapses: history.heldWrites }
      : { uses: history.readings, lapses: history.oldCopies };
  for (const side of sides) {
    transfers.visit(side, (granule, mask) => {
      if (granule.history) parts.push({ side, granule, mask, ...eventsOf(granule.history) });
    });
  }
  if (parts.every(({ lapses }) => lapses.length === 0)) return;
  const rounds = state.waits.roundsSince(Math.min(...sides.map(({ since }) => since)));
  const { busy, turn } = rhythmOf(parts, rounds, isOutgoing);
  const lengthOf = ({ from, to }: Lapse): number =>
    countUpTo(busy, countUpTo(rounds, to)) - countUpTo(busy, countUpTo(rounds, from));
  for (const part of parts) {
    const lapse = part.lapses.find(
      (each) =>
        each.isSteady && each.mask & part.mask && lengthOf(each) >= Math.max(turn, sides.length),
    );
    if (lapse) report(state, part, lapse, isOutgoing);
  }
}

/** The rounds in which the core used the ring, and how many of them it takes to use all of it. */
function rhythmOf(
  parts: Part[],
  rounds: number[],
  isOutgoing: boolean,
): { busy: number[]; turn: number } {
  const amounts = new Map<number, number>();
  const busy = new Set<number>();
  for (const { uses, lapses } of parts) {
    for (const round of new Set(uses.map((time) => countUpTo(rounds, time)))) {
      amounts.set(round, (amounts.get(round) ?? 0) + 1);
      busy.add(round);
    }
    for (const { to } of isOutgoing ? [] : lapses) busy.add(countUpTo(rounds, to));
  }
  const used = parts.filter(({ uses }) => uses.length > 0).length;
  const turn = Math.round(used / Math.min(...amounts.values()));
  return { busy: [...busy].sort((a, b) => a - b), turn };
}

function report({ journal, view }: State, part: Part, lapse: Lapse, isOutgoing: boolean): void {
  const { row, range } = part.side;
  const address = part.granule.addressOf(lapse.mask & part.mask);
  const common = { address, range, level: view.outermost(address) };
  const when = { since: lapse.from, until: lapse.to };
  if (isOutgoing) {
    const hazard = {
      ...common,
      kind: 'dirty-source',
      at: row,
      holder: lapse.row,
      isRefill: true,
    } as const;
    return journal.report(hazard, { need: 'writeback', ...when });
  }
  const actors = { at: lapse.row, other: row, holder: lapse.loader };
  journal.report({ ...common, ...actors, kind: 'stale-read' }, { need: 'invalidate', ...when });
}
