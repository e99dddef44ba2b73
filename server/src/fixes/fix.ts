import type { Analysis } from '../analysis/analysis';
import type { TextEdit } from '../project/source';
import type { Finding, RuleId } from '../rules/finding';

/** An edit that may cure a finding. It is offered only once ./prove has tried it. */
export interface Proposal {
  /** Imperative, in plain text, without figures of stalls: "Move h by one cache line". */
  title: string;
  edits: TextEdit[];
}

/** Listed in ./index. */
export interface Fixer {
  rules: readonly RuleId[];
  /**
   * Alternatives, the most promising first. They are tried in turn until one cures the finding, so
   * a fixer gives at most one fix. Edits must never change what the program computes.
   */
  propose(finding: Finding, analysis: Analysis): Iterable<Proposal>;
}

/** A proposal that removed its finding and raised no new one. */
export interface Fix extends Proposal {
  /** Over all entries; absent where the finding is not about stalls. The title ends with both. */
  stallsBefore?: number;
  stallsAfter?: number;
  /** The memory that the fix costs. */
  bytes: number;
}
