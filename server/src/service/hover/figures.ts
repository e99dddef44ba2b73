import { Counter } from '#simcore/cache/tally';
import type { TimingName } from '#simcore/devices/timing';
import type { Analysis, Estimate } from '../../analysis/analysis';
import { addCounts, noCounts, stallsOf, sumRows, type Counts } from '../../analysis/counts';
import type { Share } from '../../analysis/estimates';
import { footprints, strideOf } from '../../analysis/objects';
import { byteSize, count, listed } from '../../analysis/wording';
import { bullets, code, md, paragraphs, table, type Markdown } from '../markdown';
import { c7xNotes } from './c7x/notes';

/** A hover must fit on the screen. */
const MAX_ARRAY_ROWS = 8;

const MAX_SCALAR_BYTES = 8;

export const CAUSES: [string, (counts: Counts) => number][] = [
  ['L1D compulsory misses', (counts) => counts[Counter.compulsoryStalls]],
  ['L1D capacity misses', (counts) => counts[Counter.capacityStalls]],
  ['L1D conflict misses', (counts) => counts[Counter.conflictStalls]],
  ['Uncached reads', uncachedReadStalls],
  ['Streams', (counts) => counts[Counter.streamStalls]],
  ['TLB misses', (counts) => counts[Counter.tlbStalls]],
  ['Write buffer', (counts) => counts[Counter.writeBufferStalls]],
  ['L1D bank conflicts', (counts) => counts[Counter.bankStalls]],
  ['L1P misses', (counts) => counts[Counter.l1pStalls]],
];

/** The timing that each kind of event mostly rests on. */
const TIMINGS: [Counter, TimingName][] = [
  [Counter.servedByL2Sram, 'l2SramSingle'],
  [Counter.servedByL2Cache, 'l2CacheSingle'],
  [Counter.servedByMsmc, 'msmcLatency'],
  [Counter.servedBySharedRam, 'sharedRamLatency'],
  [Counter.prefetchHits, 'prefetchHit'],
  [Counter.writeBufferStalls, 'drainToSram'],
  [Counter.victimStalls, 'victimDrain'],
  [Counter.bankStalls, 'bankConflict'],
  [Counter.l1pStalls, 'l1pSramSingle'],
  [Counter.uncachedReads, 'uncachedLoad'],
  [Counter.uncachedWrites, 'uncachedStore'],
  [Counter.peripheralAccesses, 'peripheralAccess'],
];

const CONFIDENCE: Record<Estimate['confidence'], string> = {
  exact: 'every access was counted.',
  extrapolated: 'long loops, or their cycles in DRAM, were sampled.',
  assumed: 'the figures rest on what follows.',
};

export function causeTable({ first, steady }: Estimate): Markdown | undefined {
  const passes = steady ? [first, steady] : [first];
  const rows = CAUSES.filter(([, stalls]) => passes.some((pass) => stalls(pass) >= 0.5)).map(
    ([cause, stalls]) => [cause, ...passes.map((pass) => count(stalls(pass)))],
  );
  if (rows.length === 0) return undefined;
  const totals = ['All', ...passes.map((pass) => count(stallsOf(pass)))];
  const header = [
    'Stall cycles',
    ...(steady ? ['First call', 'Steady state'] : ['From cold caches']),
  ];
  return table(header, rows.length > 1 ? [...rows, totals] : rows);
}

interface ArrayUse {
  name: string;
  stride?: number;
  bytes: number;
  counts: Counts;
}

/** A row for each array, the costliest first. */
export function arrayTable(analysis: Analysis, shares: readonly Share[]): Markdown | undefined {
  const uses = arrayUses(analysis, shares).sort((a, b) => stallsOf(b.counts) - stallsOf(a.counts));
  if (uses.length === 0) return undefined;
  const rows = uses
    .slice(0, MAX_ARRAY_ROWS)
    .map(({ name, stride, bytes, counts }) => [
      code(name),
      stride === undefined ? (bytes > MAX_SCALAR_BYTES ? 'varies' : 'none') : byteSize(stride),
      byteSize(bytes),
      ...[Counter.l1dCompulsory, Counter.l1dCapacity, Counter.l1dConflict].map((kind) =>
        count(counts[kind]),
      ),
      count(stallsOf(counts)),
    ]);
  const header = ['Array', 'Stride', 'Footprint', 'Compulsory', 'Capacity', 'Conflict', 'Stalls'];
  const more = uses.length - rows.length;
  return paragraphs(
    table(header, rows),
    more > 0 ? `And ${more} more, with fewer stalls.` : undefined,
  );
}

export function confidenceNote({ target }: Analysis, estimate: Estimate): Markdown {
  const { confidence, assumptions, first } = estimate;
  const unconfirmed = TIMINGS.filter(
    ([counter, name]) => first[counter] > 0 && target?.device.unconfirmed.includes(name),
  ).map(([, name]) => name);
  const timingNote = `Unconfirmed by TI for this device: ${listed(unconfirmed)} (see "timing" in stallscope.json).`;
  return paragraphs(
    target && c7xNotes(target.device, first),
    md`Confidence: **${confidence}**; ${CONFIDENCE[confidence]}`,
    bullets(assumptions),
    [
      `Cycles are estimates for the ${target?.device.name}.`,
      target?.guess ?? '',
      unconfirmed.length > 0 ? timingNote : '',
    ]
      .filter((sentence) => sentence !== '')
      .join(' '),
  );
}

function arrayUses(analysis: Analysis, shares: readonly Share[]): ArrayUse[] {
  const uses = new Map<string, ArrayUse>();
  for (const { run, rows } of shares) {
    for (const { subject, low, end, rows: own } of footprints(analysis, run, rows)) {
      const use = uses.get(subject.key) ?? { name: subject.name, bytes: 0, counts: noCounts() };
      use.stride ??= strideOf(run, own);
      use.bytes = Math.max(use.bytes, end - low);
      addCounts(use.counts, sumRows(run.first, own));
      uses.set(subject.key, use);
    }
  }
  return [...uses.values()];
}

function uncachedReadStalls(counts: Counts): number {
  const misses =
    counts[Counter.compulsoryStalls] +
    counts[Counter.capacityStalls] +
    counts[Counter.conflictStalls];
  const others = counts[Counter.streamStalls] + counts[Counter.tlbStalls];
  return counts[Counter.l1dReadStalls] - misses - others;
}
