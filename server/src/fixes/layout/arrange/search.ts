import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../../analysis/analysis';
import type { RangeUse } from '../../../linker/placement/layout';
import { DOUBLEWORD } from '../colliding';
import type { Destination } from '../memories';
import type { Member } from './member';
import { blocksOf, keyOf, withGap, type Plan, type Slot } from './plan';
import { screenFor, type Score } from './screen';

/** A more elaborate plan must save this share more than a plainer one. */
const MIN_GAIN = 0.01;
/** Collisions that cost less than this share of the stalls are not worth more searching. */
const NEGLIGIBLE = 0.02;

export interface SearchOptions {
  /** Plans to start from, the plainest first. */
  seeds: readonly Plan[];
  /** Gaps to try, the plainest first. */
  gaps: readonly number[];
  /** The other ranges that a member may go to, the fastest first. */
  destinationsOf(member: Member): readonly Destination[];
  /** How many plans may be scored. */
  effort: number;
  onStep?(done: number): void;
}

export interface Scored extends Score {
  plan: Plan;
  /** Against the layout as it is. */
  saved: number;
}

/** Searches order, offsets, banks and memories by steepest gains in turn. The best plan comes first. */
export function searchPlans(analysis: Analysis, device: Device, options: SearchOptions): Scored[] {
  const search = new Search(analysis, device, options);
  for (const seed of options.seeds) search.consider(seed);
  for (const gap of options.gaps) {
    for (const seed of options.seeds)
      for (const plan of spaced(seed, gap, device)) search.refine(plan);
  }
  let improved = true;
  while (improved) improved = search.improve();
  return search.ranking();
}

class Search {
  /** Each is clearly better than the one before. */
  private readonly leaders: Scored[] = [];
  private readonly tried = new Set<string>();
  private readonly score: ReturnType<typeof screenFor>;
  private readonly present: Score;

  constructor(
    analysis: Analysis,
    private readonly device: Device,
    private readonly options: SearchOptions,
  ) {
    this.score = screenFor(
      analysis,
      options.seeds.flat().map(({ member }) => member),
    );
    this.present = this.score([]);
  }

  consider(plan: Plan): boolean {
    const key = keyOf(plan);
    if (this.tried.has(key) || this.tried.size >= this.options.effort || !this.fits(plan))
      return false;
    this.options.onStep?.(this.tried.size);
    this.tried.add(key);
    const score = this.score(blocksOf(plan, this.device.l2.lineBytes));
    const { stalls } = this.leaders.at(-1) ?? this.present;
    if (score.stalls >= (1 - MIN_GAIN) * stalls) return false;
    this.leaders.push({ ...score, plan, saved: this.present.stalls - score.stalls });
    return true;
  }

  /** For a change that can only cure collisions. */
  refine(plan: Plan): boolean {
    const best = this.leaders.at(-1);
    const isSettled = best && best.collisions <= NEGLIGIBLE * best.stalls;
    return !isSettled && this.consider(plan);
  }

  /** Changes one member at a time. False where nothing helped. */
  improve(): boolean {
    const { length } = this.leaders;
    for (const { member } of this.best()) {
      const changed = (change: (slot: Slot) => Slot): Plan =>
        this.best().map((slot) => (slot.member === member ? change(slot) : slot));
      const ranges = this.options.destinationsOf(member).map(({ range }) => range);
      const present = ranges.findIndex((range) =>
        this.best().some((slot) => slot.member === member && slot.range === range),
      );
      for (const range of present < 0 ? ranges : ranges.slice(0, present)) {
        this.consider(changed((slot) => ({ ...slot, range })));
      }
      for (const gap of member.placed.kind === 'data' ? [0, ...this.options.gaps] : []) {
        this.refine(changed((slot) => withGap(slot, gap, this.device.l2.lineBytes)));
      }
      const others = this.best().filter((slot) => slot.member !== member);
      const own = this.best().filter((slot) => slot.member === member);
      this.refine([...own, ...others]);
      this.refine([...others, ...own]);
    }
    return this.leaders.length > length;
  }

  ranking(): Scored[] {
    return this.leaders.toReversed();
  }

  private best(): Plan {
    return this.leaders.at(-1)?.plan ?? this.options.seeds.at(-1) ?? [];
  }

  private fits(plan: Plan): boolean {
    const taken = new Map<RangeUse, number>();
    return plan.every(({ member, range, gap, alignment }) => {
      if (range === member.home) return true;
      const bytes =
        (taken.get(range) ?? 0) + member.placed.size + gap + Math.max(0, alignment - DOUBLEWORD);
      taken.set(range, bytes);
      return this.options
        .destinationsOf(member)
        .some((each) => each.range === range && bytes <= each.room);
    });
  }
}

/** A gap before the last array only, then before each. */
export function spaced(seed: Plan, gap: number, { l2 }: Device): [Plan, Plan] {
  const arrays = seed.filter(({ member }) => member.placed.kind === 'data');
  // A block's first array needs a gap only to differ from the first of another block.
  const gapBefore = (slot: Slot): number => {
    const isFirstInRange = arrays.find(({ range }) => range === slot.range) === slot;
    return isFirstInRange ? gap * arrays.indexOf(slot) : gap;
  };
  const withGapsBefore = (chosen: Slot[]): Plan =>
    seed.map((slot) =>
      chosen.includes(slot) ? withGap(slot, gapBefore(slot), l2.lineBytes) : slot,
    );
  return [withGapsBefore(arrays.slice(-1)), withGapsBefore(arrays.slice(1))];
}
