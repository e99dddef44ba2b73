import type { Analysis } from '../analysis/analysis';
import type { SymbolId } from '../c/model';
import type { Span } from '../project/source';

/** Most severe first. */
export const SEVERITIES = ['error', 'warning', 'information', 'hint'] as const;
export type Severity = (typeof SEVERITIES)[number];

interface RuleDescription {
  /** The most that a finding gets, but for the settings and for some faults on a C7000. */
  severity: Severity;
  summary: string;
}

export const RULES = {
  'l1d-thrashing': {
    severity: 'warning',
    summary: 'L1D lines are evicted before they are used up',
  },
  'l1d-conflict': {
    severity: 'warning',
    summary: 'L1D lines are evicted before reuse, though all would fit',
  },
  'l1d-capacity': { severity: 'warning', summary: 'Reused data does not fit in L1D' },
  'l1d-bank-conflict': { severity: 'warning', summary: 'Parallel accesses meet in one L1D bank' },
  'write-buffer-stall': { severity: 'warning', summary: 'Write misses fill the write buffer' },
  'l1p-conflict': { severity: 'warning', summary: 'Code evicts code from L1P' },
  'l2-conflict': {
    severity: 'warning',
    summary: 'L2 lines are evicted before reuse, though all would fit',
  },
  'uncached-access': {
    severity: 'warning',
    summary: 'A loop works on external memory that is not cached',
  },

  'linker-syntax': { severity: 'error', summary: 'The linker cannot read the command file' },
  'unknown-memory': {
    severity: 'error',
    summary: 'A section goes to a range that MEMORY does not declare',
  },
  'memory-overlap': { severity: 'error', summary: 'Two memory ranges overlap' },
  'memory-overflow': {
    severity: 'error',
    summary: 'A section does not fit in its range',
  },
  'memory-not-on-device': {
    severity: 'warning',
    summary: 'A range lies where the device has no memory',
  },
  'unplaced-section': { severity: 'warning', summary: 'No rule places a section' },
  'section-in-cache': {
    severity: 'error',
    summary: 'A section lies in memory that is set up as cache',
  },
  'stack-overflow': {
    severity: 'warning',
    summary: 'The deepest call chain needs more than -stack',
  },
  'heap-overflow': { severity: 'warning', summary: 'Known allocations need more than -heap' },
  'boot-reserved-memory': {
    severity: 'warning',
    summary: 'Initialised contents lie where the boot loader works',
  },

  'missing-writeback': {
    severity: 'error',
    summary: 'Another master reads data that is still in a cache',
  },
  'missing-invalidate': {
    severity: 'error',
    summary: 'The core reads a stale copy of data that another master wrote',
  },
  'shared-cache-line': {
    severity: 'warning',
    summary: 'A DMA or invalidated buffer shares a cache line',
  },
  'cache-op-misuse': {
    severity: 'warning',
    summary: 'A cache operation does not do what it is meant to',
  },
  'dma-local-address': {
    severity: 'error',
    summary: 'DMA is given an address that only the core can see',
  },
  'stale-code': { severity: 'error', summary: 'Code is changed without invalidating L1P' },
  'false-sharing': { severity: 'error', summary: 'Several cores write one cache line' },

  'dram-bank-conflict': {
    severity: 'warning',
    summary: 'Streams alternate between rows of one DRAM bank',
  },
  'dram-turnaround': {
    severity: 'warning',
    summary: 'The DRAM bus keeps turning between reads and writes',
  },
  'dram-interference': { severity: 'warning', summary: 'Other cores delay DRAM requests' },

  'stream-hazard': {
    severity: 'error',
    summary: 'A streaming engine reads data that the core writes',
  },
  'tlb-thrashing': { severity: 'warning', summary: 'A loop touches more pages than the TLB holds' },

  'analysis-incomplete': {
    severity: 'information',
    summary: 'A file or an entry could not be analysed',
  },
} as const satisfies Record<string, RuleDescription>;

export type RuleId = keyof typeof RULES;

export function isRuleId(name: string): name is RuleId {
  return Object.hasOwn(RULES, name);
}

export interface Finding {
  rule: RuleId;
  severity: Severity;
  span: Span;
  /** Plain text, never Markdown. */
  message: string;
  related: RelatedLocation[];
  /** The objects and functions at fault. Reports give their C names. */
  symbols: SymbolId[];
  /** Only on performance findings. */
  stalls?: FindingStalls;
}

export interface FindingStalls {
  /** The cycles that a cure could save. */
  avoidable: number;
  /** Whether they were counted from cold caches or in a later pass. */
  pass: 'first' | 'steady';
  /** Lesser findings on the same data, which this one stands for. */
  covers: RuleId[];
}

export interface RelatedLocation {
  span: Span;
  message: string;
}

/**
 * Listed in ./index, which applies the `rules` setting and `stallscope-ignore` comments.
 * A rule that needs less may take a `Pick` of the analysis.
 */
export type Rule = (analysis: Analysis) => Finding[];

export function isAtLeast(severity: Severity, threshold: Severity): boolean {
  return SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(threshold);
}
