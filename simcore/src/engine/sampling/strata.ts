import { evenlySpread } from '../../program/numbers';

export const MOST_WINDOWS = 8;

/** The nodes of Gauss's two-point rule lie this share of a range from its middle. */
const NODE_OFFSET = 0.5 / Math.sqrt(3);

/** Of a stratum. */
const MOST_MOVE = 1 / 16;
/** Likewise. The two moves together may take a window just past its stratum. */
const MOST_SIDESTEP = 0.4;

export interface Stratum {
  /** How many iterations it has, and which one stands for them. */
  share: number;
  middle: number;
}

/**
 * Cuts iterations into as many strata as are affordable. They come in pairs, whose samples give the
 * exact sum of work that grows as a cube of the counter, or more slowly.
 */
export function strataOf(from: number, to: number, affordable: number): Stratum[] {
  const count = Math.min(affordable, (to - from) / 2);
  const pairs = Math.floor(count / 2);
  if (pairs < 1) return [{ share: to - from, middle: (from + to) / 2 }];
  const share = (to - from) / (2 * pairs);
  return Array.from({ length: 2 * pairs }, (_, index) => {
    const pairMiddle = from + (index | 1) * share;
    const side = index % 2 === 0 ? -1 : 1;
    return { share, middle: pairMiddle + side * NODE_OFFSET * 2 * share };
  });
}

/** Where the window of the stratum with this index starts, among iterations that stop at `end`. */
export function startIn(
  { middle, share }: Stratum,
  { index, length, side }: { index: number; length: number; side: number },
  end: number,
): number {
  const moved = middle + side * (share - length) - length / 2;
  return Math.min(inTurn(moved, index * length, MOST_WINDOWS * length, share), end - length);
}

/**
 * The iteration nearest `start` that comes at `turn` in a `round`, so that short windows together
 * meet every alignment. Only where that is no great move within the stratum.
 */
function inTurn(start: number, turn: number, round: number, share: number): number {
  if (round > share * MOST_MOVE) return Math.round(start);
  return turn + round * Math.round((start - turn) / round);
}

/** By how much of its stratum a window moves to either side, so that each run is sampled elsewhere. */
export function sideInTurn(turn: number): number {
  return MOST_SIDESTEP * 2 * (((evenlySpread(turn) + 0.5) % 1) - 0.5);
}
