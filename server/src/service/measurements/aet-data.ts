import { rejectedOf, RowError, type Capture, type Reading } from './capture';
import type { Metric } from './metrics';
import { readCount } from './numbers';

export const END_OF_CORE = /^~+\s*End Core/im;
const END_OF_KERNEL = /^-+\s*End Kernel/i;
const VALUES_PER_CORE = 7;
const STALL_EVENTS = 1;
const MEMORY_EVENTS = 2;

/** By offset, as the profiling chapter of TI's OpenCL guide lists them. */
const STALLS = new Map<number, Metric>([
  [0, 'stalls'],
  [8, 'stalls.l1p'],
  [11, 'stalls.bank'],
  [13, 'stalls.writeBuffer'],
]);

/** A metric is the sum of its events: one for each side of the core, or for each source. */
const MISSES: [Metric, number[]][] = [
  ['l1d.toL2Sram', [8, 9]],
  ['l1d.toL2Cache', [10, 11]],
  ['l1d.toExternal', [12, 13]],
  ['uncachedReads', [14, 15]],
  ['l1d.writeMisses', [16, 17, 18, 19]],
  ['l1p.readMisses', [27, 28, 29]],
];

interface CoreRecord {
  line: number;
  values: string[];
  kernel?: string;
}

/** The counters of TI's OpenCL runtime. Each core's record counts as one call of the kernel. */
export function readAetData(text: string): Capture {
  const readings: Reading[] = [];
  /** By kernel, then by event. */
  const events = new Map<string, Map<number, Reading[]>>();
  const rejected = rejectedOf(recordsOf(text), ({ line, values, kernel }) => {
    if (kernel === undefined) throw new RowError('no kernel is named after it');
    if (values.length !== VALUES_PER_CORE) {
      throw new RowError(`a core has ${VALUES_PER_CORE} values, and this has ${values.length}`);
    }
    // An event that is not in use is written as -1.
    const numbers = values.map((value) => (value === '-1' ? -1 : readCount(value, '.')));
    const [type, first, second, threshold, , counter0, counter1] = numbers;
    const common = { row: line, function: kernel, runs: 1 };
    if (type === STALL_EVENTS) {
      const partial =
        threshold > 0 ? `stalls of up to ${threshold} cycles were not counted` : undefined;
      readings.push({
        ...common,
        metric: STALLS.get(first) ?? `AET stall event ${first}`,
        value: counter1,
        partial,
      });
      return;
    }
    if (type !== MEMORY_EVENTS) throw new RowError(`${type} is no type of event`);
    const byEvent = events.get(kernel) ?? new Map<number, Reading[]>();
    events.set(kernel, byEvent);
    for (const [event, value] of new Map([
      [second, counter1],
      [first, counter0],
    ])) {
      const reading = { ...common, metric: `AET memory event ${event}`, value };
      if (event >= 0) byEvent.set(event, [...(byEvent.get(event) ?? []), reading]);
    }
  });
  return {
    format: 'aetdata',
    readings: [...readings, ...[...events.values()].flatMap(combined)],
    rejected,
    notes: [],
  };
}

/** The events of a metric may come from several runs, so their means are added. */
function combined(byEvent: Map<number, Reading[]>): Reading[] {
  const whole = MISSES.flatMap(([metric, parts]): Reading[] => {
    const seen = parts.map((event) => byEvent.get(event)).filter((found) => found !== undefined);
    if (seen.length === 0) return [];
    const missing = parts.filter((event) => !byEvent.has(event));
    const value = seen.reduce((total, records) => total + mean(records), 0);
    const partial =
      missing.length > 0 ? `memory events not counted: ${missing.join(', ')}` : undefined;
    return [{ ...seen[0][0], metric, value, partial }];
  });
  const others = [...byEvent].filter(
    ([event]) => !MISSES.some(([, parts]) => parts.includes(event)),
  );
  return [...whole, ...others.flatMap(([, records]) => records)];
}

function mean(records: readonly Reading[]): number {
  return records.reduce((total, { value }) => total + value, 0) / records.length;
}

function recordsOf(text: string): CoreRecord[] {
  const records: CoreRecord[] = [];
  let named = 0;
  let open: CoreRecord | undefined;
  text.split(/\r*\n|\r/).forEach((written, index) => {
    const content = written.trim();
    if (content === '') return;
    if (END_OF_CORE.test(content)) {
      if (open) records.push(open);
      open = undefined;
    } else if (END_OF_KERNEL.test(content)) {
      for (; named < records.length; named++) records[named].kernel = open?.values.at(-1);
      open = undefined;
    } else {
      open ??= { line: index + 1, values: [] };
      open.values.push(content);
    }
  });
  return open ? [...records, open] : records;
}
