import {
  detectFormat,
  type TraceFormatName,
  traceFormatNames,
  traceFormats,
  TraceRecord,
  type TraceRequest,
} from './formats';
import { LineScanner, quoted } from './scanner';

/** Records that come in batches: `next` runs through one, and `refill` waits for another. */
export interface RecordSource {
  readonly name: string;
  readonly format: TraceFormatName;
  /** Then its format means nothing. */
  readonly isEmpty?: boolean;
  readonly record: TraceRecord;
  next(): boolean;
  /** False at the end of the trace. */
  refill(): Promise<boolean>;
  close(): Promise<void>;
}

/** Reads a trace in constant memory. A faulty line throws a `DramInputError` that names it. */
export class TraceReader implements RecordSource {
  format: TraceFormatName = 'dramsys';
  isEmpty = true;
  readonly record = new TraceRecord();
  private readonly line: LineScanner;
  private parse = traceFormats.dramsys.parse;
  private ended = false;

  private constructor(
    readonly name: string,
    private readonly chunks: AsyncIterator<string>,
  ) {
    this.line = new LineScanner(name);
  }

  /** Without `format`, it is told from the first line and the name. */
  static async open(
    name: string,
    chunks: AsyncIterable<string>,
    format?: TraceFormatName,
  ): Promise<TraceReader> {
    const reader = new TraceReader(name, chunks[Symbol.asyncIterator]());
    try {
      await reader.findFirstLine(format);
      return reader;
    } catch (error) {
      await reader.close();
      throw error;
    }
  }

  next(): boolean {
    if (!this.line.nextLine()) return false;
    this.parse(this.line, this.record);
    this.line.endLine();
    return true;
  }

  async refill(): Promise<boolean> {
    if (this.ended) return false;
    const chunk = await this.chunks.next();
    this.ended = chunk.done === true;
    // The last line need not have a line feed of its own.
    this.line.append(chunk.done ? '\n' : chunk.value);
    return true;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private async findFirstLine(format: TraceFormatName | undefined): Promise<void> {
    while (!this.line.nextLine()) {
      if (!(await this.refill())) return;
    }
    const text = this.line.restOfLine().trimEnd();
    this.format =
      format ??
      detectFormat(this.name, text) ??
      this.line.fail(
        `${quoted(text)} is in no known trace format (${traceFormatNames.join(', ')})`,
      );
    this.parse = traceFormats[this.format].parse;
    this.isEmpty = false;
  }
}

/** Requests held in memory, with times in DRAM clocks since the start. */
export class RequestList implements RecordSource {
  readonly format = 'dramsys';
  readonly record = new TraceRecord();
  private position = 0;

  constructor(
    readonly name: string,
    private readonly requests: readonly TraceRequest[],
  ) {}

  next(): boolean {
    if (this.position === this.requests.length) return false;
    const { record } = this;
    const request = this.requests[this.position++];
    record.time = request.time;
    record.address = request.address;
    record.bytes = request.bytes;
    record.isWrite = request.isWrite;
    return true;
  }

  refill(): Promise<boolean> {
    return Promise.resolve(false);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
