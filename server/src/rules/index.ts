import type { Analysis } from '../analysis/analysis';
import { InputError } from '../project/errors';
import type { Settings } from '../project/settings';
import { c7xRules } from './c7x';
import { cacheFindings } from './cache';
import { coherenceRules } from './coherence';
import { dramInterference } from './dram/interference';
import { isRuleId, RULES, type Finding, type Rule } from './finding';
import { isSilenced } from './ignores';
import { linkingRules } from './linking';

const incompleteAnalysis: Rule = ({ failures }) =>
  failures.map(({ span, message }) => ({
    rule: 'analysis-incomplete',
    severity: RULES['analysis-incomplete'].severity,
    span,
    message,
    related: [],
    symbols: [],
  }));

const ALL_RULES: Rule[] = [
  ...linkingRules,
  cacheFindings,
  ...c7xRules,
  ...coherenceRules,
  dramInterference,
  incompleteAnalysis,
];

/** In file and line order, with the settings and `stallscope-ignore` comments applied. */
export function findingsOf(analysis: Analysis): Finding[] {
  const { settings } = analysis.project;
  requireKnownRules(settings);
  return ALL_RULES.flatMap((rule) => rule(analysis))
    .filter((finding) => !isSilenced(analysis, finding.rule, finding.span))
    .map((finding) => withChosenSeverity(finding, settings))
    .sort((a, b) => a.span.file.localeCompare(b.span.file, 'en') || a.span.start - b.span.start);
}

function requireKnownRules(settings: Settings): void {
  const unknown = Object.keys(settings.rules ?? {}).find((name) => !isRuleId(name));
  if (unknown === undefined) return;
  const known = Object.keys(RULES).join(', ');
  throw new InputError(`"rules": "${unknown}" is not a rule; the rules are ${known}`);
}

/** A setting cannot raise a finding that rests on a guess above information. */
function withChosenSeverity(finding: Finding, settings: Settings): Finding {
  const chosen = settings.rules?.[finding.rule];
  if (chosen === undefined || chosen === 'off') return finding;
  const guessed =
    finding.severity === 'information' && RULES[finding.rule].severity !== 'information';
  return guessed && chosen !== 'hint' ? finding : { ...finding, severity: chosen };
}
