import type { Analysis } from '../analysis/analysis';
import type { TextEdit } from '../project/source';
import type { Finding, RuleId } from '../rules/finding';

/** An edit that may cure a finding. It is offered only once ./prove has tried it. */
export interface Proposal {
  /** Imperative, in plain text, without figures of stalls: "Move h by one cache line". */
  title: string;
  edits: TextEdit[];
}

/** Why an edit that would help cannot safely be made. */
export interface Obstacle {
  /** A sentence for the user, in plain text. */
  obstacle: string;
}

/** `code` fixes rewrite statements, so `stallscope fix` applies them only when asked by rule. */
export type FixKind = 'layout' | 'code';

/** Listed in ./index. */
export interface Fixer {
  rules: readonly RuleId[];
  /** Default `layout`. */
  kind?: FixKind;
  /**
   * Alternatives, the most promising first. They are tried in turn until one cures the finding, so
   * a fixer gives at most one fix. Edits must never change what the program computes.
   */
  propose(finding: Finding, analysis: Analysis): Iterable<Proposal | Obstacle>;
}

/** A proposal that removed its finding and raised no new one. */
export interface Fix extends Proposal {
  kind: FixKind;
  /** Over all entries; absent where the finding is not about stalls. The title ends with both. */
  stallsBefore?: number;
  stallsAfter?: number;
  /** The memory that the fix costs. */
  bytes: number;
}

export function isObstacle(value: object): value is Obstacle {
  return 'obstacle' in value;
}
