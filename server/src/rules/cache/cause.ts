import type { PairKind } from '#simcore/cache/pair-table';
import type { Device } from '#simcore/devices/device';
import type { Analysis, EntryRun, Measurement, Scope } from '../../analysis/analysis';
import type { Counts } from '../../analysis/counts';
import type { Footprint } from '../../analysis/objects';
import type { RuleId } from '../finding';

/** A kind of avoidable stall. ./suspects looks for it in every loop; ./index words the findings. */
export interface Cause {
  /** Causes of one group that meet on the same data give one finding, that of the costliest. */
  group: 'data' | 'writes' | 'code' | 'uncached' | 'pages' | 'streams';
  /** The avoidable stalls of one row. */
  stalls(counts: Counts, row: RowInRun): number;
  /** Names the other party, for stalls that come from where two things lie. */
  collision?: PairKind;
  /** Set where a later pass tells nothing more, as it works on new data. */
  firstPassOnly?: boolean;
  describe(suspect: Suspect): Description;
}

export interface RowInRun {
  analysis: Analysis;
  device: Device;
  run: EntryRun;
  measured: Measurement;
  row: number;
}

/** A loop in which one cause costs more than a few cycles. */
export interface Suspect {
  analysis: Analysis;
  device: Device;
  cause: Cause;
  run: EntryRun;
  pass: 'first' | 'steady';
  /** Or a function, for a block operation or an interrupt handler outside any loop. */
  loop: Scope;
  /** Summed over the rows that stall. */
  counts: Counts;
  avoidable: number;
  /** All cycles of the loop, stalls included. */
  cycles: number;
  /** Too small a share of the loop to be reported, unless a cure of something else makes it larger. */
  minor: boolean;
  /** What stalls and what makes it stall, in address order, with the rows that take part. */
  parties: Footprint[];
}

export interface Description {
  rule: RuleId;
  /** Whole sentences on why the loop stalls. */
  reason: string;
  /** A phrase that counts the events: "3,072 read misses where 384 would do". */
  events: string;
  /** A sentence, where no proven fix is likely to follow. */
  advice?: string;
  /** A sentence on what would have to be known for this to be a warning. */
  doubt?: string;
  /** Suspects with equal keys have one cause, whatever data they touch. */
  sharedCause?: string;
}
