import { counted, listed } from '../../analysis/wording';
import type { MeasurementFile } from '../../project/settings';
import { ReadingSums, rejectedOf, RowError, type Capture, type Reading } from './capture';
import { metricNamed, simplified } from './metrics';
import { whereaboutsOf } from './plain-csv';
import type { Sheet, SheetRow } from './sheet';

/** The core traces four events at a time; the lowest bit of a mask is the first. */
const EVENT_SLOTS = [0, 1, 2, 3];
const LOSS = /overflow|lost|gap|corrupt/i;

const BYTES = 'Bytes (counter 0)';
const WAIT = 'Arbitration wait (tracer cycles)';
const GRANTS = 'Accesses granted';
const TRACER_COUNTERS = new Map([
  ['throughputcounter0', BYTES],
  ['throughputcounter1', 'Bytes (counter 1)'],
  ['totalwaittimecounter', WAIT],
  ['totalgrantedcounter', GRANTS],
]);

/** A trace of the program counter: each row is an instruction, or a stall at one. */
export function readCoreTrace(sheet: Sheet, { events = [] }: MeasurementFile): Capture {
  const sums = new ReadingSums();
  const hasEvents = sheet.has('memoryEvents') || sheet.has('stallEvents');
  const eventName = (slot: number): string =>
    metricNamed(events[slot] ?? '') ?? (events[slot] || `Event ${slot + 1}`);
  const rejected = rejectedOf(sheet.rows, (row) => {
    const where = { ...whereaboutsOf(sheet, row), row: row.line };
    const cycles = sheet.count(row, 'deltaCycles');
    const memoryMask = sheet.bits(row, 'memoryEvents', 2) ?? 0;
    const stallMask = sheet.bits(row, 'stallEvents', 2) ?? 0;
    if (cycles !== undefined) sums.add({ ...where, metric: 'cycles', value: cycles });
    if (cycles !== undefined && sheet.has('status')) {
      const isStall = /pipeline stall/i.test(sheet.text(row, 'status') ?? '');
      sums.add({ ...where, metric: 'stalls', value: isStall ? cycles : 0 });
    }
    for (const slot of EVENT_SLOTS) {
      const value = ((memoryMask >> slot) & 1) + ((stallMask >> slot) & 1) * (cycles ?? 0);
      if (value > 0) sums.add({ ...where, metric: eventName(slot), value });
    }
  });
  const notes = ['Traced stalls include causes other than memory, and leave out callees.'];
  if (hasEvents && events.length === 0) {
    notes.push('The file does not name its events: list them under "events" in stallscope.json.');
  }
  return { format: 'core trace', readings: sums.list(lossIn(sheet)), rejected, notes };
}

/** A system trace, of which the CP tracers' counters are summed over all windows. */
export function readTracer(sheet: Sheet): Capture {
  const sums = new ReadingSums();
  const isOwn = (row: SheetRow): boolean =>
    sheet.text(row, 'class') !== undefined && /^cpt/i.test(sheet.text(row, 'module') ?? 'CPT');
  const own = sheet.rows.filter(isOwn);
  const rejected = rejectedOf(own, (row) => {
    const written = sheet.text(row, 'class') ?? '';
    const metric = TRACER_COUNTERS.get(simplified(written));
    const [memory, value] = [sheet.text(row, 'domain'), sheet.count(row, 'data')];
    if (!metric) throw new RowError(`"${written}" is no counter of a CP tracer`);
    if (!memory || value === undefined) throw new RowError('it has no domain or no data');
    sums.add({ row: row.line, memory, metric, value });
  });
  const readings = sums.list(lossIn(sheet));
  const notes = [
    ...perGrant(readings),
    'A tracer counts every master that it watches, DMA and the other cores too.',
  ];
  const others = sheet.rows.length - own.length;
  if (others > 0) notes.push(`Passed over: ${counted(others, 'row')} with no counter of a tracer.`);
  return { format: 'CP tracer', readings, rejected, notes };
}

/** The wait is for arbitration alone, and so no latency of the memory (SPRUHM4 section 5.9). */
function perGrant(readings: readonly Reading[]): string[] {
  const grants = readings.filter(({ metric, value }) => metric === GRANTS && value > 0);
  return grants.flatMap(({ memory, value: granted }) => {
    const share = (metric: string, phrase: string): string[] =>
      readings
        .filter((other) => other.memory === memory && other.metric === metric)
        .map(({ value }) => `${(value / granted).toFixed(1)} ${phrase}`);
    const parts = [...share(BYTES, 'bytes'), ...share(WAIT, 'or more cycles of arbitration')];
    return parts.length > 0 ? [`${memory}, for each access: ${listed(parts)}.`] : [];
  });
}

function lossIn(sheet: Sheet): string | undefined {
  const lost = sheet.rows.find((row) => LOSS.test(sheet.text(row, 'status') ?? ''));
  return lost && `the trace lost data at line ${lost.line}`;
}
