import type { CacheMap, MapKind, Period } from '../../../../server/src/service/views/view-data';

/** The slots of a close-up, wide enough for a name to fit in each. */
const CLOSE_UP_SLOTS = 8;
/** With this few slots, or this many of them in use, the whole map says more than a part. */
const FEW_SLOTS = 16;

type Noun = [singular: string, plural: string];

const SET_WORDS = {
  slot: 'set',
  unit: ['line', 'lines'] as Noun,
  event: ['conflict miss', 'conflict misses'] as Noun,
};

export const WORDS: Record<MapKind, typeof SET_WORDS> = {
  'L1D sets': SET_WORDS,
  'L2 sets': SET_WORDS,
  'L1P sets': SET_WORDS,
  'L1D banks': {
    slot: 'bank',
    unit: ['access', 'accesses'],
    event: ['bank conflict', 'bank conflicts'],
  },
  'DRAM banks': {
    slot: 'bank',
    unit: ['open row', 'open rows'],
    event: ['row conflict', 'row conflicts'],
  },
};

/** What the pictures before and after a fix share, so that they can be compared. */
export interface Frame {
  period: Period;
  /** The first slot of the close-up; absent where all are shown. */
  window?: { first: number; slots: number };
  fullest: number;
  paintOf: (name: string) => string;
}

/** A stretch of equal slots in one occupant's layer, from `bottom` to `top` units. */
export interface Tile {
  first: number;
  slots: number;
  bottom: number;
  top: number;
}

export function loadsOf({ slots, occupants }: CacheMap, period: Period): number[] {
  return Array.from({ length: slots }, (_, slot) =>
    occupants.reduce((sum, occupant) => sum + occupant[period][slot], 0),
  );
}

/** A few slots around the fullest of the first map, where little else is in use. */
export function closeUp(maps: readonly CacheMap[], period: Period): Frame['window'] {
  const loads = maps.map((map) => loadsOf(map, period));
  const slots = Math.min(...maps.map((map) => map.slots));
  const isSparse = loads.every((each) => each.filter((load) => load > 0).length < FEW_SLOTS);
  const fullest = loads[0].indexOf(Math.max(...loads[0]));
  if (slots <= FEW_SLOTS || !isSparse || fullest >= slots) return undefined;
  const first = Math.min(Math.max(0, fullest - CLOSE_UP_SLOTS / 4), slots - CLOSE_UP_SLOTS);
  return { first, slots: CLOSE_UP_SLOTS };
}

/** The occupants stacked on one another. `merges` joins neighbours of one height. */
export function stacked({ slots, occupants }: CacheMap, period: Period, merges: boolean): Tile[][] {
  const heights = new Array<number>(slots).fill(0);
  return occupants.map((occupant) => {
    const tiles: Tile[] = [];
    occupant[period].forEach((units, slot) => {
      if (units === 0) return;
      const [bottom, top] = [heights[slot], (heights[slot] += units)];
      const last = tiles.at(-1);
      const continues =
        last && last.first + last.slots === slot && last.bottom === bottom && last.top === top;
      if (merges && continues) last.slots++;
      else tiles.push({ first: slot, slots: 1, bottom, top });
    });
    return tiles;
  });
}

/** The stretches of slots of which `holds` is true. */
export function stretches(
  values: readonly number[],
  holds: (value: number) => boolean,
): Pick<Tile, 'first' | 'slots'>[] {
  const found: Pick<Tile, 'first' | 'slots'>[] = [];
  values.forEach((value, slot) => {
    if (!holds(value)) return;
    const last = found.at(-1);
    if (last && last.first + last.slots === slot) last.slots++;
    else found.push({ first: slot, slots: 1 });
  });
  return found;
}
