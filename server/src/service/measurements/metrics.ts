import { Counter } from '#simcore/cache/tally';
import { cyclesOf, stallsOf, type Counts } from '../../analysis/counts';

interface MetricDescription {
  label: string;
  /** Set where timings decide the figure, so that a fit can use it. */
  inCycles?: boolean;
  /** Absent where the model has no like figure. */
  estimate?: (counts: Counts) => number;
}

const counter =
  (which: Counter) =>
  (counts: Counts): number =>
    counts[which];

const DESCRIPTIONS = {
  cycles: { label: 'Cycles', inCycles: true, estimate: cyclesOf },
  executeCycles: { label: 'Execute cycles', estimate: counter(Counter.executeCycles) },
  stalls: { label: 'Stall cycles', inCycles: true, estimate: stallsOf },
  'stalls.l1dRead': {
    label: 'L1D read stalls',
    inCycles: true,
    estimate: counter(Counter.l1dReadStalls),
  },
  'stalls.writeBuffer': {
    label: 'Write buffer stalls',
    inCycles: true,
    estimate: counter(Counter.writeBufferStalls),
  },
  'stalls.bank': {
    label: 'Bank conflict stalls',
    inCycles: true,
    estimate: counter(Counter.bankStalls),
  },
  'stalls.l1p': { label: 'L1P stalls', inCycles: true, estimate: counter(Counter.l1pStalls) },
  'l1d.readMisses': { label: 'L1D read misses', estimate: counter(Counter.l1dReadMisses) },
  'l1d.writeMisses': { label: 'L1D write misses', estimate: counter(Counter.l1dWriteMisses) },
  'l1d.toL2Sram': { label: 'L1D misses to L2 SRAM', estimate: counter(Counter.servedByL2Sram) },
  'l1d.toL2Cache': { label: 'L1D misses to L2 cache', estimate: counter(Counter.servedByL2Cache) },
  'l1d.toExternal': { label: 'L1D misses beyond L2', estimate: missesBeyondL2 },
  uncachedReads: { label: 'Uncached reads', estimate: counter(Counter.uncachedReads) },
  'l1p.readMisses': { label: 'L1P misses', estimate: counter(Counter.l1pReadMisses) },
  'l2.readMisses': { label: 'L2 read misses', estimate: counter(Counter.l2ReadMisses) },
  'dram.requests': { label: 'DRAM requests', estimate: counter(Counter.dramRequests) },
} satisfies Record<string, MetricDescription>;

export type Metric = keyof typeof DESCRIPTIONS;
export const METRIC_NAMES = Object.keys(DESCRIPTIONS) as Metric[];

/** A name that is no metric is shown as it is, with no estimate beside it. */
export function describeMetric(name: string): MetricDescription {
  return Object.hasOwn(DESCRIPTIONS, name) ? DESCRIPTIONS[name as Metric] : { label: name };
}

/** Takes a metric's name or its label, in any case and with any punctuation. */
export function metricNamed(written: string): Metric | undefined {
  const wanted = simplified(written);
  return METRIC_NAMES.find((name) =>
    [name, DESCRIPTIONS[name].label].map(simplified).includes(wanted),
  );
}

export function simplified(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function missesBeyondL2(counts: Counts): number {
  return (
    counts[Counter.servedByExternal] +
    counts[Counter.servedByMsmc] +
    counts[Counter.servedBySharedRam]
  );
}
