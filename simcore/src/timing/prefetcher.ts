/** The memory that a prefetcher reads ahead in. */
export interface PrefetchSource {
  /** Returns when the data arrives, or `NOT_PREFETCHED` if the address is not prefetchable. */
  prefetch(row: number, address: number, bytes: number, now: number): number;
}

export const NOT_PREFETCHED = -1;

export interface PrefetcherShape {
  streams: number;
  /** With none, every miss opens an upward stream. */
  candidates: number;
  slotBytes: number;
}

interface Stream {
  /** The line that the stream expects next. */
  next: number;
  /** Bytes from line to line, with the direction as its sign; 0 for an unused slot. */
  step: number;
  /** When `next` and the lines after it arrive. */
  readonly arrivals: Float64Array;
}

const SMALLEST_LINE = 16;

/** The XMC's prefetch buffer (SPRUGW0C 7.5.1). Streams and candidates are replaced in FIFO order. */
export class Prefetcher {
  private readonly streams: Stream[];
  private oldestStream = 0;
  private readonly candidateLines: Int32Array;
  private readonly candidateSteps: Int32Array;
  private oldestCandidate = 0;
  private readonly slotBytes: number;

  constructor(
    shape: PrefetcherShape,
    private readonly source: PrefetchSource,
  ) {
    this.slotBytes = shape.slotBytes;
    this.streams = Array.from({ length: shape.streams }, () => ({
      next: 0,
      step: 0,
      arrivals: new Float64Array(Math.ceil(shape.slotBytes / SMALLEST_LINE)),
    }));
    this.candidateLines = new Int32Array(shape.candidates);
    this.candidateSteps = new Int32Array(shape.candidates);
  }

  /** Hands over a buffered line and reads further ahead. Returns when the line is there. */
  take(row: number, line: number, bytes: number, now: number): number {
    for (let age = 0; age < this.streams.length; age++) {
      const stream = this.streams[(this.oldestStream + age) % this.streams.length];
      if (stream.next !== line || Math.abs(stream.step) !== bytes) continue;
      const { step, arrivals } = stream;
      const arrival = arrivals[0];
      const last = this.depth(bytes) - 1;
      for (let index = 0; index < last; index++) arrivals[index] = arrivals[index + 1];
      stream.next = (line + step) | 0;
      arrivals[last] = this.source.prefetch(row, (line + step * (last + 1)) | 0, bytes, now);
      return arrival;
    }
    return NOT_PREFETCHED;
  }

  /** Learns from a line that was not in the buffer. */
  train(row: number, line: number, bytes: number, now: number): void {
    const { candidateLines, candidateSteps } = this;
    if (candidateLines.length === 0) return this.open(row, line, bytes, now);
    for (let age = 0; age < candidateLines.length; age++) {
      const index = (this.oldestCandidate + age) % candidateLines.length;
      if (candidateLines[index] !== line || Math.abs(candidateSteps[index]) !== bytes) continue;
      const step = candidateSteps[index];
      candidateSteps[index] = 0;
      return this.open(row, line, step, now);
    }
    // The upper line of a pair predicts a walk upwards, and the lower one a walk downwards.
    const step = 2 * (line & bytes) - bytes;
    candidateLines[this.oldestCandidate] = line + step;
    candidateSteps[this.oldestCandidate] = step;
    if (++this.oldestCandidate === candidateLines.length) this.oldestCandidate = 0;
  }

  private depth(bytes: number): number {
    return Math.ceil(this.slotBytes / bytes);
  }

  private open(row: number, line: number, step: number, now: number): void {
    const stream = this.streams[this.oldestStream];
    this.oldestStream = (this.oldestStream + 1) % this.streams.length;
    const bytes = Math.abs(step);
    stream.next = (line + step) | 0;
    stream.step = step;
    for (let index = 0; index < this.depth(bytes); index++) {
      const ahead = (stream.next + step * index) | 0;
      stream.arrivals[index] = this.source.prefetch(row, ahead, bytes, now);
    }
  }
}
