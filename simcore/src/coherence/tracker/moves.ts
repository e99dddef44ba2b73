import { Granule } from './granules';
import { History } from './history';
import type { Side } from './transfers';

/** A side of a transfer, with all the times that it was started. */
export interface Move {
  side: Side;
  isWrite: boolean;
  /** Set for a ring, which runs again and again at unknown moments. */
  isEndless: boolean;
  history: History;
}

/** Blocks of a few frames. The rest of a longer series only repeats their pattern. */
const MAX_MOVES = 512;

/** What a core's transfers read and write, for the caches of the other cores. */
export class Moves {
  readonly all = new Map<string, Move>();

  add(side: Side, isWrite: boolean, isEndless: boolean, waitedAt: number): void {
    const key = `${side.row} ${isWrite} ${side.range.address} ${side.range.bytes}`;
    const move = this.all.get(key) ?? { side, isWrite, isEndless, history: new History() };
    if (this.all.size < MAX_MOVES) this.all.set(key, move);
    const { history } = move;
    if (!isEndless)
      history.note(isWrite ? history.versions : history.readings, side.since, waitedAt);
  }

  brings(address: number): boolean {
    return [...this.all.values()].some(
      ({ isWrite, side: { range } }) =>
        isWrite && address >= range.address && address < range.address + range.bytes,
    );
  }
}

/** The move as an access of a core without caches. */
export function asAccess(move: Move, address: number, mask: number): Granule {
  const { side, isWrite, isEndless, history } = move;
  const granule = new Granule(address);
  granule.history = history;
  granule.firstAccessAt = side.since;
  if (!isWrite) return Object.assign(granule, { imported: mask, reader: side.row });
  const rewritten = isEndless || history.versions.length > 1;
  return Object.assign(granule, { written: mask, writer: side.row, rewritten });
}
