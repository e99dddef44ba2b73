import { type LineScanner, wordCode } from './scanner';

/** One access, as a trace holds it. */
export interface TraceRequest {
  /** In the unit of its format: see `TraceClock`. */
  time: number;
  address: number;
  /** 0 for one burst, where a trace gives no size. */
  bytes: number;
  isWrite: boolean;
}

export const NONE = -1;

/** One line. A reader reuses this object. */
export class TraceRecord implements TraceRequest {
  time = 0;
  address = 0;
  bytes = 0;
  isWrite = false;
  /** A line that this read evicts, or `NONE`. */
  writeBack = NONE;
  /** Unless `NONE`, the line is no access but a point at which threads align. */
  timestamp = NONE;
}

/** DRAM clocks since the start, DRAM clocks since the last request, or instructions since it. */
export type TraceClock = 'absolute' | 'relative' | 'instructions';

interface TraceFormat {
  /** Tells the format from its first line, even a faulty one. */
  opening: RegExp;
  clock: TraceClock;
  parse(line: LineScanner, record: TraceRecord): void;
}

/** Larger than any DMA burst. One faulty size must not turn into millions of requests. */
const MAX_REQUEST_BYTES = 2 ** 20;

const dramsys: TraceFormat = {
  opening: /^\d+(\s*:|\s+(read|write)\s+0x)/i,
  clock: 'absolute',
  parse(line, record) {
    record.time = line.decimal('a cycle number');
    line.expect(':');
    record.bytes = 0;
    if (line.accept('(')) {
      record.bytes = size(line);
      line.expect(')');
    }
    record.isWrite = isWriteByWord(line);
    record.address = line.hexAddress();
    line.skipHexData();
  },
};

export const traceFormats = {
  dramsys,
  'dramsys-relative': { ...dramsys, clock: 'relative' },
  dramsim3: {
    opening: /^(0x)?[0-9a-f]+\s+(read|write|p_[a-z_]+|boff)\b/i,
    clock: 'absolute',
    parse(line, record) {
      record.address = line.hexAddress();
      record.isWrite = isWriteByWord(line);
      record.time = line.decimal('a cycle number');
    },
  },
  ramulator: {
    opening: /^(0x)?[0-9a-f]+\s+[rw]\b/i,
    clock: 'absolute',
    parse(line, record) {
      record.address = line.hexAddress();
      record.isWrite = isWriteByLetter(line);
    },
  },
  'ramulator-cpu': {
    opening: /^\d+\s+\d/,
    clock: 'instructions',
    parse(line, record) {
      record.time = line.decimal('an instruction count');
      record.address = line.address();
      record.writeBack = line.atEnd() ? NONE : line.address();
    },
  },
  cpu: {
    opening: /^(<|\d+\s*,)/,
    clock: 'instructions',
    parse(line, record) {
      if (line.accept('<')) {
        record.timestamp = line.digits('a timestamp');
        line.expect('>');
        return;
      }
      record.timestamp = NONE;
      record.time = line.decimal('an instruction count');
      line.expect(',');
      record.isWrite = isWriteByLetter(line);
      line.expect(',');
      record.bytes = size(line);
      line.expect(',');
      record.address = line.hexAddress();
    },
  },
} satisfies Record<string, TraceFormat>;

export type TraceFormatName = keyof typeof traceFormats;
export const traceFormatNames = Object.keys(traceFormats) as TraceFormatName[];

/** DRAMSys's two formats look alike, and only the file's name tells them apart. */
export function detectFormat(fileName: string, firstLine: string): TraceFormatName | undefined {
  const format = traceFormatNames.find((name) => traceFormats[name].opening.test(firstLine));
  return format === 'dramsys' && /\.rstl(\.gz)?$/i.test(fileName) ? 'dramsys-relative' : format;
}

const [READ, WRITE, R, W] = ['read', 'write', 'r', 'w'].map(wordCode);
/** DRAMsim3 also takes the operation names of DRAMSim2's traces. */
const OLDER_READS = ['p_mem_rd', 'p_fetch'].map(wordCode);
const OLDER_WRITES = ['p_mem_wr', 'boff'].map(wordCode);

function isWriteByWord(line: LineScanner): boolean {
  const word = line.word();
  if (word === READ) return false;
  if (word === WRITE || OLDER_WRITES.includes(word)) return true;
  return OLDER_READS.includes(word) ? false : line.expected('read or write');
}

function isWriteByLetter(line: LineScanner): boolean {
  const word = line.word();
  return word === R || word === W ? word === W : line.expected('r or w');
}

function size(line: LineScanner): number {
  const bytes = line.decimal('a size in bytes');
  if (bytes >= 1 && bytes <= MAX_REQUEST_BYTES) return bytes;
  return line.fail(`a size must be from 1 to ${MAX_REQUEST_BYTES} bytes, not ${bytes}`);
}
