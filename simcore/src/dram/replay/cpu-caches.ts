import type { Controller } from '../controller/controller';
import type { Request } from '../controller/request';

/** The caches of Christ's DRAMSys trace front end, table 7.1: an L1 per thread and one shared L2. */
export const LINE_BYTES = 64;
export const L1 = { bytes: 32 * 1024, ways: 8, missRegisters: 4 };
const L2 = { bytes: 256 * 1024, ways: 4, missRegisters: 20, writeBuffer: 8 };

export const NO_LINE = -1;

/** The tags of a write-back LRU cache. A line is an address divided by `LINE_BYTES`. */
export class CacheTags {
  /** Each set runs from the most to the least recently used. */
  private readonly lines: Float64Array;
  private readonly dirty: Uint8Array;
  private readonly ways: number;
  private readonly setMask: number;

  constructor({ bytes, ways }: { bytes: number; ways: number }) {
    this.lines = new Float64Array(bytes / LINE_BYTES).fill(NO_LINE);
    this.dirty = new Uint8Array(this.lines.length);
    this.ways = ways;
    this.setMask = this.lines.length / ways - 1;
  }

  has(line: number): boolean {
    return this.lines[this.frameFor(line)] === line;
  }

  /** Makes the line the most recent of its set. Returns the dirty line that this evicts, if any. */
  use(line: number, isWrite: boolean): number {
    const { lines, dirty } = this;
    const first = (line & this.setMask) * this.ways;
    let frame = this.frameFor(line);
    const isHit = lines[frame] === line;
    const wasDirty = dirty[frame] === 1;
    const evicted = !isHit && wasDirty ? lines[frame] : NO_LINE;
    for (; frame > first; frame--) {
      lines[frame] = lines[frame - 1];
      dirty[frame] = dirty[frame - 1];
    }
    lines[first] = line;
    dirty[first] = Number(isWrite || (isHit && wasDirty));
    return evicted;
  }

  /** The frame that holds the line, or else the set's oldest. */
  private frameFor(line: number): number {
    let frame = (line & this.setMask) * this.ways;
    const last = frame + this.ways - 1;
    while (frame < last && this.lines[frame] !== line) frame++;
    return frame;
  }
}

/** A line on its way to or from DRAM. `doneAt` is `Infinity` until the controller has placed it. */
export interface Transfer {
  line: number;
  doneAt: number;
}

/** A fixed number of transfers in flight: miss registers, or the entries of a write buffer. */
export class TransferSlots {
  private transfers: Transfer[] = [];

  constructor(private readonly capacity: number) {}

  /** From when there is room for one more. */
  freeAt(): number {
    if (this.transfers.length < this.capacity) return 0;
    return this.transfers.reduce((soonest, { doneAt }) => Math.min(soonest, doneAt), Infinity);
  }

  add(transfer: Transfer, now: number): void {
    this.transfers = this.transfers.filter(({ doneAt }) => doneAt > now);
    this.transfers.push(transfer);
  }

  inFlight(line: number, now: number): Transfer | undefined {
    return this.transfers.find((transfer) => transfer.line === line && transfer.doneAt > now);
  }

  complete(line: number, doneAt: number): void {
    const transfer = this.transfers.find((t) => t.line === line && t.doneAt === Infinity);
    if (transfer !== undefined) transfer.doneAt = doneAt;
  }
}

export interface CacheCounts {
  accesses: number;
  l1Misses: number;
  l2Misses: number;
}

/** The L2, between the threads' L1 caches and the controller. */
export class SharedCache {
  readonly counts: CacheCounts = { accesses: 0, l1Misses: 0, l2Misses: 0 };
  private readonly tags = new CacheTags(L2);
  private readonly fills = new TransferSlots(L2.missRegisters);
  private readonly writeBuffer = new TransferSlots(L2.writeBuffer);

  constructor(private readonly controller: Controller) {}

  /** From when it can take an L1 miss on this line. */
  acceptsAt(line: number): number {
    return Math.max(this.writeBuffer.freeAt(), this.tags.has(line) ? 0 : this.fills.freeAt());
  }

  /** Returns the fill that the requester must wait for, unless the line is at hand. */
  fetch(line: number, thread: number, now: number): Transfer | undefined {
    const isAtHand = this.tags.has(line) || this.writeBuffer.inFlight(line, now) !== undefined;
    let fill = this.fills.inFlight(line, now);
    if (!isAtHand && fill === undefined) {
      this.counts.l2Misses++;
      fill = this.transfer(line, false, thread, now);
    }
    this.use(line, false, thread, now);
    return fill;
  }

  /** An L1 victim overwrites the whole line, so nothing is fetched for it. */
  writeBack(line: number, thread: number, now: number): void {
    this.use(line, true, thread, now);
  }

  completed({ address, isWrite }: Request, doneAt: number): void {
    (isWrite ? this.writeBuffer : this.fills).complete(address / LINE_BYTES, doneAt);
  }

  private use(line: number, isWrite: boolean, thread: number, now: number): void {
    const evicted = this.tags.use(line, isWrite);
    if (evicted !== NO_LINE) this.transfer(evicted, true, thread, now);
  }

  private transfer(line: number, isWrite: boolean, thread: number, now: number): Transfer {
    const transfer = { line, doneAt: Infinity };
    (isWrite ? this.writeBuffer : this.fills).add(transfer, now);
    this.controller.submit(line * LINE_BYTES, LINE_BYTES, isWrite, thread, Math.ceil(now));
    return transfer;
  }
}
