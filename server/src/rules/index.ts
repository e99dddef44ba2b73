import type { Analysis } from '../analysis/analysis';
import { compareNames } from '../analysis/wording';
import { InputError } from '../project/errors';
import type { Settings } from '../project/settings';
import { c7xRules } from './c7x';
import { cacheFindings, settledCacheFindings } from './cache';
import { coherenceRules } from './coherence';
import { dramInterference } from './dram/interference';
import { isRuleId, RULES, type Finding, type Rule, type RuleId } from './finding';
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

/** The rules that only the layout, `main` and a loop's own runs decide. */
const EARLY_RULES: RuleId[] = [
  ...(['linker-syntax', 'unknown-memory', 'memory-overlap', 'memory-overflow'] as const),
  ...(['memory-not-on-device', 'unplaced-section', 'uncached-access', 'l2-conflict'] as const),
  ...(['stack-overflow', 'heap-overflow', 'boot-reserved-memory', 'tlb-thrashing'] as const),
  ...(['l1d-thrashing', 'l1d-conflict', 'l1d-capacity', 'l1d-bank-conflict'] as const),
  ...(['write-buffer-stall', 'l1p-conflict', 'dram-bank-conflict', 'dram-turnaround'] as const),
];

export interface EarlyFindings {
  /** Each of those in the file will be among those of the whole analysis. */
  findings: Finding[];
  /** The rules that have no more to say about the file. */
  decided: RuleId[];
}

/** What a preview can tell. Only the findings in the file that it was made for are sure. */
export function earlyFindingsOf(preview: Analysis, file: string): EarlyFindings {
  requireKnownRules(preview.project.settings);
  const { findings, undecided } = settledCacheFindings(preview, file);
  // On a C7000, a stream's fault in any entry may be told under this rule too.
  if (preview.target?.device.c7x) undecided.push('uncached-access');
  const all = [...linkingRules.flatMap((rule) => rule(preview)), ...findings];
  return {
    findings: presented(preview, all),
    decided: EARLY_RULES.filter((rule) => !undecided.includes(rule)),
  };
}

/** In file and line order, with the settings and `stallscope-ignore` comments applied. */
export function findingsOf(analysis: Analysis): Finding[] {
  requireKnownRules(analysis.project.settings);
  return presented(
    analysis,
    ALL_RULES.flatMap((rule) => rule(analysis)),
  );
}

function presented(analysis: Analysis, findings: Finding[]): Finding[] {
  const { settings } = analysis.project;
  return findings
    .filter((finding) => !isSilenced(analysis, finding.rule, finding.span))
    .map((finding) => withChosenSeverity(finding, settings))
    .sort((a, b) => compareNames(a.span.file, b.span.file) || a.span.start - b.span.start);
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
