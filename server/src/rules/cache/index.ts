import type { Analysis } from '../../analysis/analysis';
import { sharesOf } from '../../analysis/estimates';
import { byteSize, hexAddress, percent, roughly } from '../../analysis/wording';
import { C7X_CAUSES } from '../c7x/stalls';
import { dramBankConflict } from '../dram/bank-conflict';
import { byCacheability } from '../dram/cacheability';
import { dramTurnarounds } from '../dram/turnaround';
import { RULES, type Finding, type RelatedLocation, type RuleId } from '../finding';
import { isSilenced } from '../ignores';
import { nounOf } from './blame';
import type { Cause, Description, Suspect } from './cause';
import { doubtAbout } from './doubts';
import { l1dBankConflict } from './l1d-bank-conflict';
import { l1dCapacity } from './l1d-capacity';
import { l1dConflict } from './l1d-conflict';
import { l1pCapacity, l1pConflict } from './l1p-conflict';
import { l2Conflict } from './l2-conflict';
import { suspectsIn } from './suspects';
import { uncachedAccess } from './uncached-access';
import { writeBufferStall } from './write-buffer-stall';

const CAUSES: Cause[] = [
  l1dConflict,
  l1dCapacity,
  l1dBankConflict,
  l2Conflict,
  writeBufferStall,
  l1pConflict,
  l1pCapacity,
  uncachedAccess,
  ...byCacheability(dramBankConflict),
  ...dramTurnarounds,
  ...C7X_CAUSES,
];

/** Enough to show how far a cause reaches without burying the declarations. */
const MAX_RELATED_LOOPS = 8;

interface Case extends Suspect, Description {}

/** One finding for each cause, on the loop where it costs most. */
export function cacheFindings(analysis: Analysis): Finding[] {
  return groupsOf(analysis).filter(isWorthReporting).map(findingOf);
}

/**
 * For a preview: the findings that no entry still to be run can take over with a costlier loop of
 * the same cause, and the rules of the cases in `file` that are still open.
 */
export function settledCacheFindings(
  analysis: Analysis,
  file: string,
): { findings: Finding[]; undecided: RuleId[] } {
  const settled: Case[][] = [];
  const open: Case[] = [];
  for (const group of groupsOf(analysis)) {
    const [leader] = group;
    // Where a leader is taken over, any of its group may come to lead.
    if (mayBeTakenOver(leader) || open.some((rival) => hasSameCause(rival, leader)))
      open.push(...group);
    else settled.push(group);
  }
  return {
    findings: settled.filter(isWorthReporting).map(findingOf),
    undecided: open.filter(({ loop }) => loop.site.span.file === file).map(({ rule }) => rule),
  };
}

/** The ways in which `hasSameCause` can hold for a loop of an entry that does not reach this one. */
function mayBeTakenOver({ analysis, cause, sharedCause, parties }: Case): boolean {
  const pending = analysis.pendingSymbols;
  if (!pending?.size) return false;
  if (sharedCause !== undefined) return true;
  return (
    cause.collision !== undefined &&
    parties.every(
      ({ subject: { guessed, symbol } }) => !guessed && (!symbol || pending.has(symbol)),
    )
  );
}

function groupsOf(analysis: Analysis): Case[][] {
  const device = analysis.target?.device;
  if (!device) return [];
  const cases = analysis.runs
    .flatMap((run) => CAUSES.flatMap((cause) => suspectsIn({ analysis, device, cause, run })))
    .filter(({ run, loop }) => sharesOf(analysis.runs, loop).some((share) => share.run === run))
    .map((suspect): Case => ({ ...suspect, ...suspect.cause.describe(suspect) }))
    .filter(({ rule, loop }) => !isSilenced(analysis, rule, loop.site.span))
    .map((found) => ({
      ...found,
      doubt: found.minor ? undefined : (found.doubt ?? doubtAbout(found)),
    }));
  return groupByCause(cases);
}

/** Each group starts with its leader: a certain case before a doubtful one, then the costliest. */
function groupByCause(cases: Case[]): Case[][] {
  const tierOf = ({ minor, doubt }: Case): number => (minor ? 2 : Number(doubt !== undefined));
  const groups: Case[][] = [];
  // Whatever moves arrays out of each other's sets can choose their banks too, but not the reverse.
  const isBank = ({ cause }: Case): number => Number(cause === l1dBankConflict);
  const ranked = cases.toSorted(
    (a, b) => tierOf(a) - tierOf(b) || isBank(a) - isBank(b) || b.avoidable - a.avoidable,
  );
  for (const found of ranked) {
    const group = groups.find((members) =>
      members.some(
        (member, rank) =>
          (rank === 0 || member.loop.key === found.loop.key) && hasSameCause(member, found),
      ),
    );
    if (group) group.push(found);
    else if (!found.minor) groups.push([found]);
  }
  return groups;
}

function hasSameCause(leader: Case, other: Case): boolean {
  if (leader.cause.group !== other.cause.group) return false;
  // No bank makes room in the cache, and no block changes a bank.
  const causes = [leader, other].filter(({ minor }) => !minor).map(({ cause }) => cause);
  if (causes.includes(l1dBankConflict) && causes.includes(l1dCapacity)) return false;
  if (leader.sharedCause !== undefined) return leader.sharedCause === other.sharedCause;
  if (leader.loop.key === other.loop.key && leader.rule === other.rule) return true;
  const keys = new Set(leader.parties.map(({ subject }) => subject.key));
  const shared = other.parties.filter(({ subject }) => keys.has(subject.key));
  if (encloses(leader, other) || encloses(other, leader)) return shared.length > 0;
  // Where objects collide, their places are the cause, whichever loop meets them.
  const isPlacement = leader.cause.collision !== undefined;
  const reaches =
    leader.cause === other.cause && (isPlacement || leader.loop.function === other.loop.function);
  const allPlaced = shared.every(({ subject }) => !subject.guessed);
  return reaches && allPlaced && shared.length === other.parties.length;
}

function encloses(outer: Case, inner: Case): boolean {
  const [row] = inner.run.rowsOf.get(inner.loop.key) ?? [];
  return inner.run.rows[row].scopes.some(({ key }) => key === outer.loop.key);
}

/** A `stallscope-ignore` comment on the declaration of a party silences the group. */
function isWorthReporting([{ analysis, rule, parties }]: Case[]): boolean {
  return !parties.some(
    ({ subject }) =>
      subject.symbol !== undefined && subject.span && isSilenced(analysis, rule, subject.span),
  );
}

function findingOf([leader, ...others]: Case[]): Finding {
  const { rule, loop, parties, avoidable, pass } = leader;
  const covers = [...new Set(others.map((other) => other.rule))].filter((other) => other !== rule);
  return {
    rule,
    severity: leader.doubt === undefined ? RULES[rule].severity : 'information',
    span: loop.site.span,
    message: messageOf(leader),
    related: [...declarationsOf(leader), ...otherLoops(leader, others)],
    symbols: parties.flatMap(({ subject }) => subject.symbol ?? []),
    stalls: { avoidable, pass, covers },
  };
}

function messageOf(found: Case): string {
  const { reason, events, avoidable, cycles, pass, loop, advice, doubt } = found;
  const when =
    pass === 'steady' ? ` in each later ${loop.site.kind === 'loop' ? 'pass' : 'call'}` : '';
  const cost = `about ${roughly(avoidable)} avoidable stall cycles${when}`;
  const figures = `${events}: ${cost} (${percent(avoidable, cycles)} of this ${nounOf(loop)}).`;
  return [reason, figures, advice, doubt].filter((part) => part !== undefined).join(' ');
}

function declarationsOf({ parties }: Case): RelatedLocation[] {
  return parties.flatMap(({ subject: { span, name, size, address, guessed } }) => {
    if (!span) return [];
    const place = guessed
      ? 'its address is assumed'
      : `${byteSize(size)} at ${hexAddress(address)}`;
    return [{ span, message: `${name}: ${place}` }];
  });
}

function otherLoops(leader: Case, others: Case[]): RelatedLocation[] {
  const seen = new Set([leader.loop.key]);
  const related: RelatedLocation[] = [];
  for (const { loop, avoidable } of others.filter(({ minor }) => !minor)) {
    if (seen.has(loop.key)) continue;
    seen.add(loop.key);
    const message = `The same cause costs about ${roughly(avoidable)} stall cycles here`;
    related.push({ span: loop.site.span, message });
  }
  return related.slice(0, MAX_RELATED_LOOPS);
}
