import type { Analysis } from '../analysis/analysis';
import type { Span } from '../project/source';
import type { RuleId } from './finding';

/** Whether the settings switch the rule off, or a `stallscope-ignore` comment covers the place. */
export function isSilenced({ project, link }: Analysis, rule: RuleId, span: Span): boolean {
  if (project.settings.rules?.[rule] === 'off') return true;
  return link.program.units.some((unit) =>
    unit.ignores.some(
      (ignore) =>
        (ignore.rules.length === 0 || ignore.rules.includes(rule)) &&
        ignore.span.file === span.file &&
        ignore.span.start <= span.start &&
        span.start < ignore.span.end,
    ),
  );
}
