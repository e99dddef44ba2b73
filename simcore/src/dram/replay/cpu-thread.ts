import { NONE } from '../trace/formats';
import type { RecordSource } from '../trace/reader';
import { CacheTags, L1, LINE_BYTES, NO_LINE, type SharedCache, TransferSlots } from './cpu-caches';
import type { Pacing } from './request-thread';
import type { Thread } from './thread';

/** Keeps threads in the order of their timestamps, while always letting one run. */
export class ThreadAlignment {
  private globalTimestamp = 0;
  private readonly paused = new Map<CpuThread, number>();

  constructor(private running: number) {}

  reach(thread: CpuThread, timestamp: number): void {
    if (timestamp <= this.globalTimestamp) return;
    // A thread that has yet to start must not drag the others forward to its own beginning.
    if (this.running === 1 && thread.hasStarted) {
      this.advance(timestamp, thread.time);
    } else {
      this.paused.set(thread, timestamp);
      this.leave(thread);
    }
  }

  end(thread: CpuThread): void {
    if (!this.paused.delete(thread)) this.leave(thread);
  }

  private leave(thread: CpuThread): void {
    if (--this.running > 0 || this.paused.size === 0) return;
    this.advance(Math.min(...this.paused.values()), thread.time);
  }

  isPaused(thread: CpuThread): boolean {
    return this.paused.size > 0 && this.paused.has(thread);
  }

  private advance(timestamp: number, now: number): void {
    this.globalTimestamp = timestamp;
    for (const [thread, waitsFor] of this.paused) {
      if (waitsFor > timestamp) continue;
      this.paused.delete(thread);
      this.running++;
      thread.time = Math.max(thread.time, now);
    }
  }
}

/** Plays one thread's loads and stores through its own non-blocking L1, stalling when that must. */
export class CpuThread implements Thread {
  hasRecord = false;
  hasStarted = false;
  /** Of its last access, in DRAM clocks. */
  time = 0;
  private delay = 0;
  private line = 0;
  private lastLine = 0;
  private readonly tags = new CacheTags(L1);
  private readonly misses: TransferSlots;

  constructor(
    readonly source: RecordSource,
    private readonly id: number,
    private readonly l2: SharedCache,
    private readonly alignment: ThreadAlignment,
    private readonly pacing: Pacing,
  ) {
    this.misses = new TransferSlots(pacing.dependent ? 1 : L1.missRegisters);
  }

  load(): void {
    const { time, address, bytes, timestamp } = this.source.record;
    this.hasRecord = true;
    this.delay = timestamp === NONE ? time * this.pacing.clocksPerInstruction : 0;
    this.line = Math.floor(address / LINE_BYTES);
    this.lastLine = Math.floor((address + bytes - 1) / LINE_BYTES);
  }

  end(): void {
    this.alignment.end(this);
  }

  dueAt(): number {
    if (this.alignment.isPaused(this)) return Infinity;
    const due = this.time + this.delay;
    if (this.source.record.timestamp !== NONE || this.tags.has(this.line)) return due;
    return Math.max(due, this.misses.freeAt(), this.l2.acceptsAt(this.line));
  }

  act(): void {
    const { timestamp, isWrite } = this.source.record;
    if (timestamp !== NONE) {
      this.hasRecord = false;
      this.alignment.reach(this, timestamp);
      return;
    }
    this.time = this.dueAt();
    this.delay = 0;
    this.hasStarted = true;
    this.access(this.line, isWrite);
    this.hasRecord = this.line++ < this.lastLine;
    if (!this.hasRecord) this.l2.counts.accesses++;
  }

  /** A line's tag is set when it misses, so a second access to it shares the first one's fill. */
  private access(line: number, isWrite: boolean): void {
    if (!this.tags.has(line)) {
      this.l2.counts.l1Misses++;
      const fill = this.l2.fetch(line, this.id, this.time);
      if (fill !== undefined) this.misses.add(fill, this.time);
    }
    const evicted = this.tags.use(line, isWrite);
    if (evicted !== NO_LINE) this.l2.writeBack(evicted, this.id, this.time);
  }
}
