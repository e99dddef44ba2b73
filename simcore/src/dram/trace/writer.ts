import type { TraceRequest } from './formats';

const hex = (address: number): string => `0x${address.toString(16)}`;

/** `gap` is the time since the previous request. */
type LineWriter = (request: TraceRequest, gap: number) => string;

function dramsysLine({ isWrite, address }: TraceRequest, time: number): string {
  return `${time}: ${isWrite ? 'write' : 'read'} ${hex(address)}`;
}

const writers = {
  dramsys: (request) => dramsysLine(request, request.time),
  'dramsys-relative': dramsysLine,
  dramsim3: ({ address, isWrite, time }) => `${hex(address)} ${isWrite ? 'WRITE' : 'READ'} ${time}`,
  ramulator: ({ address, isWrite }) => `${hex(address)} ${isWrite ? 'W' : 'R'}`,
} satisfies Record<string, LineWriter>;

export type ExportFormat = keyof typeof writers;
export const exportFormats = Object.keys(writers) as ExportFormat[];

/**
 * The lines of a trace, each with its line feed. Requests are split into bursts, since not every
 * format has sizes. Times are DRAM clocks since the start.
 */
export function* traceLines(
  requests: Iterable<TraceRequest>,
  format: ExportFormat,
  burstBytes: number,
): Generator<string> {
  const write: LineWriter = writers[format];
  let previous = 0;
  for (const request of requests) {
    const time = Math.max(request.time, previous);
    const end = request.address + Math.max(request.bytes, 1);
    let address = request.address - (request.address % burstBytes);
    for (; address < end; address += burstBytes) {
      yield `${write({ time, address, bytes: 0, isWrite: request.isWrite }, time - previous)}\n`;
      previous = time;
    }
  }
}
