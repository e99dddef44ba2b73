import { Counter, type Tally } from '../cache/tally';
import { SMALLEST_PAGE, type Frame } from './page-map';
import type { C7xTraits } from './schema';
import { NO_SLOT, TagStore } from './tag-store';

const MAIN_TLB_WAYS = 4;

/** The TLB that the micro-TLBs of one core share. */
export class MainTlb {
  private readonly entries: TagStore;

  constructor(private readonly traits: C7xTraits) {
    const shape = { sets: traits.tlb.main / MAIN_TLB_WAYS, ways: MAIN_TLB_WAYS };
    this.entries = new TagStore(shape, 'random');
  }

  /** The cycles that it takes to serve a micro-TLB. */
  serve({ page, pageBytes }: Frame): number {
    const { tlbMiss, tableWalk } = this.traits.timing;
    // Pages of each size are numbered apart, and neighbours fall in neighbouring sets.
    const tag = page / pageBytes + Math.log2(pageBytes) * 2 ** 40;
    if (this.entries.slotOf(tag) !== NO_SLOT) return tlbMiss;
    this.entries.insert(tag);
    return tlbMiss + tableWalk;
  }
}

/** A fully associative TLB of the data path or of one streaming engine. */
export class MicroTlb {
  /** Whether the last miss was on a page that had been here before. */
  missedAgain = false;
  private readonly entries: TagStore;
  private readonly seen = new Set<number>();
  private lastPage = NaN;

  constructor(
    entries: number,
    traits: C7xTraits,
    private readonly main: MainTlb,
    private readonly tally: Tally,
  ) {
    this.entries = new TagStore({ sets: 1, ways: entries }, traits.tlb.replacement);
  }

  /** The cycles that a translation takes: none on a hit. */
  translate(row: number, frame: Frame): number {
    if (frame.page === this.lastPage) return 0;
    this.lastPage = frame.page;
    const tag = frame.page / SMALLEST_PAGE;
    if (this.entries.slotOf(tag) !== NO_SLOT) return 0;
    this.entries.insert(tag);
    this.missedAgain = this.seen.has(tag);
    this.seen.add(tag);
    this.tally.add(row, Counter.tlbMisses, 1);
    if (this.missedAgain) this.tally.add(row, Counter.tlbRepeatMisses, 1);
    return this.main.serve(frame);
  }
}
