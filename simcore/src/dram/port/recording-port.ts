import { cpuCyclesPerClock, type DramSystem } from '../system';
import type { TraceRequest } from '../trace/formats';
import { DramPort } from './port';
import type { DramObserver } from './service';

export interface RecordedRequest extends TraceRequest {
  tag: number;
}

/** A port that also reports each request, timed in DRAM clocks, for export or for a comparison. */
export class RecordingPort extends DramPort {
  private readonly cyclesPerClock: number;

  constructor(
    system: DramSystem,
    observer: DramObserver,
    private readonly record: (request: RecordedRequest) => void,
  ) {
    super(system, observer);
    this.cyclesPerClock = cpuCyclesPerClock(system);
  }

  override read(tag: number, address: number, bytes: number, now: number): number {
    this.record({ tag, address, bytes, isWrite: false, time: this.clockAt(now) });
    return super.read(tag, address, bytes, now);
  }

  override write(tag: number, address: number, bytes: number, now: number): number {
    this.record({ tag, address, bytes, isWrite: true, time: this.clockAt(now) });
    return super.write(tag, address, bytes, now);
  }

  private clockAt(cycle: number): number {
    return Math.floor(cycle / this.cyclesPerClock);
  }
}
