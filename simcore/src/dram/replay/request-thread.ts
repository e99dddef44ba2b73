import { NONE, type TraceClock, traceFormats } from '../trace/formats';
import type { RecordSource } from '../trace/reader';
import type { Thread } from './thread';

/** A controller, or something that stands in for it. Returns when the request entered the queue. */
export interface RequestSink {
  submit(address: number, bytes: number, isWrite: boolean, thread: number, time: number): number;
}

export interface Pacing {
  /** Offer each read only in the clock after the one before it has completed. */
  dependent: boolean;
  clocksPerInstruction: number;
}

/** Plays a trace of requests that have already passed the caches, as one master. */
export class RequestThread implements Thread {
  hasRecord = false;
  private readonly clock: TraceClock;
  private due = 0;
  private lastEntry = -1;
  /** Counted in bytes, because the controller may split a request. */
  private readBytesInFlight = 0;
  private readsDoneAt = -1;

  constructor(
    readonly source: RecordSource,
    private readonly id: number,
    private readonly sink: RequestSink,
    private readonly pacing: Pacing,
  ) {
    this.clock = traceFormats[source.format].clock;
  }

  load(): void {
    const { time } = this.source.record;
    this.hasRecord = true;
    if (this.clock === 'absolute') this.due = time;
    else if (this.clock === 'relative') this.due = Math.max(this.lastEntry, 0) + time;
    else this.due = Math.max(this.due, this.lastEntry) + time * this.pacing.clocksPerInstruction;
  }

  end(): void {
    // Nobody waits for this kind of thread.
  }

  dueAt(): number {
    const due = Math.max(Math.floor(this.due), this.lastEntry + 1);
    if (!this.pacing.dependent || this.source.record.isWrite) return due;
    return this.readBytesInFlight > 0 ? Infinity : Math.max(due, this.readsDoneAt + 1);
  }

  act(): void {
    const { address, bytes, isWrite, writeBack } = this.source.record;
    const time = this.dueAt();
    // Without a size, a request is the one burst that holds its address.
    const size = bytes === 0 ? 1 : bytes;
    if (!isWrite) this.readBytesInFlight += size;
    this.lastEntry = this.sink.submit(address, size, isWrite, this.id, time);
    if (writeBack !== NONE) this.lastEntry = this.sink.submit(writeBack, 1, true, this.id, time);
    this.hasRecord = false;
  }

  readCompleted(bytes: number, doneAt: number): void {
    this.readBytesInFlight -= bytes;
    this.readsDoneAt = doneAt;
  }
}
