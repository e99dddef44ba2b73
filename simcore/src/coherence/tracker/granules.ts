import type { History } from './history';
import type { Guarded } from './locks';

/** The shortest line of any family, so that a granule's bytes fit the bits of an integer. */
export const GRANULE_BYTES = 32;
export const LONGEST_LINE = 128;
const PAGE_BYTES = 4096;
const GRANULES_PER_PAGE = PAGE_BYTES / GRANULE_BYTES;
/** 8 MB of the program's data, in about 60 MB of ours. Memory touched after that is not followed. */
const MAX_GRANULES = 2 ** 18;

export const NOBODY = -1;
export const NEVER = -1;

/**
 * What may be true of 32 bytes of memory, for one core. Nothing is ever evicted: a line stays until
 * software or a snoop removes it. Masks have a bit for each byte; times count the tracker's events.
 */
export class Granule {
  inL1d = false;
  inL2 = false;
  inL1p = false;
  dirtyInL1d = 0;
  dirtyInL2 = 0;
  /** Bytes whose cached copy is older than memory. */
  stale = 0;
  staleBy = NOBODY;
  /** Bytes that are wrong in memory itself. */
  lost = 0;
  lostBy = NOBODY;
  lostAt = NEVER;
  lostThrough: 'discarded' | 'overwritten' = 'discarded';

  /** The access that brought the line in, and the address it was for. */
  loader = NOBODY;
  loadedFor = 0;
  loadedAt = NEVER;
  writer = NOBODY;
  writtenAt = NEVER;

  /** The function that L1P holds here, the fetch that brought it, and what has replaced it. */
  code = NOBODY;
  fetcher = NOBODY;
  fetchedAt = NEVER;
  codeChanger = NOBODY;
  changedCode = 0;

  // The rest sums up the run, for what other cores and endless transfers do at unknown moments.
  written = 0;
  writtenLately = 0;
  writtenInCache = 0;
  /** The first write of the latest round that had one. */
  opener = NOBODY;
  /** One place wrote here both before and after a wait. */
  rewritten = false;
  writtenUnlocked = false;
  /** Bytes that were read without having been written first, or after they were given up. */
  imported = 0;
  reader = NOBODY;
  /** Bytes that were read from a copy older than the latest wait. */
  reread = 0;
  rereader = NOBODY;
  rereadAt = NEVER;
  firstAccessAt = NEVER;
  /** The latest invalidate that named these bytes. */
  givenUpAt = NEVER;
  /** Set once they are used under a lock. */
  guarded: Guarded | undefined = undefined;
  /** The first write-back after the latest write, or else the one before it. */
  flushedAt = NEVER;
  refreshedAt = NEVER;
  /** Whether a handler made the latest operation, which a thread's rounds then say nothing about. */
  isServedByHandler = false;
  dirtySince = NEVER;
  /** The write that was still dirty at the first wait after `dirtySince`, and its bytes. */
  heldWriter = NOBODY;
  heldBytes = 0;
  /** Kept only beside other cores and rings. */
  history: History | undefined = undefined;

  constructor(readonly address: number) {}

  get dirty(): number {
    return this.dirtyInL1d | this.dirtyInL2;
  }

  get cached(): boolean {
    return this.inL1d || this.inL2;
  }

  get level(): 'l1d' | 'l2' {
    return this.inL2 ? 'l2' : 'l1d';
  }

  /** The address of the first byte of a mask. */
  addressOf(mask: number): number {
    return this.address + 31 - Math.clz32(mask & -mask);
  }

  /** The bytes from `start` up to `end`. */
  maskOf(start: number, end: number): number {
    const from = Math.max(start - this.address, 0);
    const to = Math.min(end - this.address, GRANULE_BYTES);
    return to <= from ? 0 : (-1 >>> (GRANULE_BYTES - (to - from))) << from;
  }

  changeCode(row: number, mask: number): void {
    if (!this.inL1p) return;
    this.changedCode = this.codeChanger === NOBODY ? mask : this.changedCode | mask;
    this.codeChanger = row;
  }

  forgetCaches(): void {
    this.inL1d = this.inL2 = this.inL1p = false;
    this.dirtyInL1d = this.dirtyInL2 = this.stale = this.lost = 0;
  }
}

interface Page {
  address: number;
  granules: (Granule | undefined)[];
}

/** The granules that a run has touched. */
export class Granules {
  /** Granules visited, as a measure of work. */
  visits = 0;
  count = 0;
  private readonly pages = new Map<number, Page>();
  /** The pages in which lines may have been cached since all were last forgotten. */
  private readonly recent = new Set<Page>();
  private latest: Page | undefined;

  at(address: number): Granule | undefined {
    return this.pages.get(Math.floor(address / PAGE_BYTES))?.granules[indexOf(address)];
  }

  /** Makes the granule if there is still room. */
  obtain(address: number): Granule | undefined {
    let page = this.latest;
    if (!page || address < page.address || address >= page.address + PAGE_BYTES)
      page = this.open(address);
    const known = page?.granules[indexOf(address)];
    if (known || !page || this.count === MAX_GRANULES) return known;
    this.count++;
    return (page.granules[indexOf(address)] = new Granule(address - (address % GRANULE_BYTES)));
  }

  /** Those that exist from `start` up to `end`; without arguments, all. */
  within(start = 0, end = Infinity): Granule[] {
    const [first, last] = [Math.floor(start / PAGE_BYTES), Math.floor((end - 1) / PAGE_BYTES)];
    const found: Granule[] = [];
    if (last - first > this.pages.size) {
      const pages = [...this.pages.values()].sort((a, b) => a.address - b.address);
      for (const page of pages) collect(page, start, end, found);
    } else {
      for (let number = first; number <= last; number++)
        collect(this.pages.get(number), start, end, found);
    }
    this.visits += found.length;
    return found;
  }

  /** Those of the whole lines that a range touches. */
  inLines(start: number, end: number, lineBytes: number): Granule[] {
    return this.within(start - (start % lineBytes), Math.ceil(end / lineBytes) * lineBytes);
  }

  forgetCaches(): void {
    for (const { granules } of this.recent) for (const granule of granules) granule?.forgetCaches();
    this.recent.clear();
    this.latest = undefined;
  }

  private open(address: number): Page | undefined {
    const number = Math.floor(address / PAGE_BYTES);
    let page = this.pages.get(number);
    if (!page && this.count < MAX_GRANULES) {
      page = { address: number * PAGE_BYTES, granules: new Array<Granule>(GRANULES_PER_PAGE) };
      this.pages.set(number, page);
    }
    if (page) this.recent.add(page);
    return (this.latest = page);
  }
}

function indexOf(address: number): number {
  return ((address % PAGE_BYTES) / GRANULE_BYTES) | 0;
}

function collect(page: Page | undefined, start: number, end: number, found: Granule[]): void {
  if (!page) return;
  const stop = Math.min((end - page.address) / GRANULE_BYTES, GRANULES_PER_PAGE);
  for (
    let index = Math.max(Math.floor((start - page.address) / GRANULE_BYTES), 0);
    index < stop;
    index++
  ) {
    const granule = page.granules[index];
    if (granule) found.push(granule);
  }
}
