import type { Analysis } from '../../analysis/analysis';
import { slowdownsOf, type Slowdown } from '../../analysis/dram/slowdowns';
import { nameOfSymbol } from '../../analysis/objects';
import { listed, roughly } from '../../analysis/wording';
import { MIN_SHARE_OF_CYCLES, MIN_STALL_CYCLES } from '../cache/suspects';
import { RULES, type Finding, type RelatedLocation } from '../finding';
import { isSilenced } from '../ignores';

const RULE = 'dram-interference';
const CURE_FOR_STARVING = 'A period for each of the others, or fewer requests, would give it one.';

/**
 * The figure is a bound, not a forecast, so only a deadline makes it a warning. Each function that
 * can miss one gets a finding; where none can, the one that may be slowed most is told.
 */
export function dramInterference(analysis: Analysis): Finding[] {
  const all = slowdownsOf(analysis);
  const own = all
    .filter(({ peer }) => peer === undefined)
    .filter((task) => {
      const span = spanOf(analysis, task);
      return span !== undefined && !isSilenced(analysis, RULE, span);
    })
    .sort((a, b) => b.bound.slowdown - a.bound.slowdown);
  const late = own.filter(({ bound }) => bound.missesDeadline);
  const told = late.length > 0 ? oneForEachFunction(late) : own.filter(matters).slice(0, 1);
  return told.flatMap((task) => findingOf(analysis, task, all));
}

/** A sentence on the worst case of one core. */
export function slowdownSentence(analysis: Analysis, task: Slowdown, all: Slowdown[]): string {
  const { core, profile, bound } = task;
  const others = all.filter((other) => other !== task).map((other) => String(other.core));
  const rivals = `${others.length === 1 ? 'Core' : 'Cores'} ${listed(others, all.length)}`;
  const name = nameOfSymbol(analysis, task.run.entry.function);
  if (bound.isStarved) {
    return `${rivals} can keep the DRAM busy without a pause, so ${name} on core ${core}, which takes about ${roughly(profile.cycles)} cycles alone, has no worst-case bound.`;
  }
  const cycles = `from about ${roughly(profile.cycles)} to ${roughly(bound.cycles)} cycles`;
  return `${rivals} can slow ${name} on core ${core} by up to ${bound.slowdown.toFixed(2)} times through the DRAM, ${cycles}.`;
}

/** A task that keeps its stated deadline even at worst needs no attention. */
function matters({ profile, bound }: Slowdown): boolean {
  const added = bound.cycles - profile.cycles;
  const isLarge = added >= MIN_STALL_CYCLES && added >= MIN_SHARE_OF_CYCLES * bound.cycles;
  return isLarge && profile.period === undefined;
}

function oneForEachFunction(tasks: Slowdown[]): Slowdown[] {
  return tasks.filter(
    (task) => tasks.find(({ run }) => run.entry.function === task.run.entry.function) === task,
  );
}

function findingOf(analysis: Analysis, task: Slowdown, all: Slowdown[]): Finding[] {
  const span = spanOf(analysis, task);
  if (!span) return [];
  const doubt = doubtAbout(all);
  const details = task.bound.isStarved
    ? [CURE_FOR_STARVING, deadlineOf(task)]
    : [deadlineOf(task), banksOf(task)];
  const sentences = [slowdownSentence(analysis, task, all), ...details, doubt];
  const isCertainlyLate = task.bound.missesDeadline && doubt === undefined;
  return [
    {
      rule: RULE,
      severity: isCertainlyLate ? RULES[RULE].severity : 'information',
      span,
      message: sentences.filter((sentence) => sentence !== undefined).join(' '),
      related: all.filter((other) => other !== task).flatMap((other) => placeOf(analysis, other)),
      symbols: [...new Set(task.inDram.flatMap(({ subject }) => subject.symbol ?? []))],
    },
  ];
}

function deadlineOf({ profile: { period, cycles } }: Slowdown): string {
  if (period === undefined) return 'State "periods" in stallscope.json to have deadlines checked.';
  const deadline = `its deadline of ${roughly(period)} cycles`;
  return cycles > period ? `It misses ${deadline} even alone.` : `It can then miss ${deadline}.`;
}

function banksOf({ profile: { banks }, bound: { isInOneBank, sharesBankWith } }: Slowdown): string {
  const sharers = `${sharesBankWith.length === 1 ? 'core' : 'cores'} ${listed(sharesBankWith, Infinity)}`;
  if (!isInOneBank) {
    const premise = `The bound assumes one bank a core, but this one uses ${banks.length}`;
    return sharesBankWith.length === 0
      ? `${premise}; no other core uses them.`
      : `${premise}; they count as one that it shares with ${sharers}, which errs on the high side.`;
  }
  return sharesBankWith.length === 0
    ? `It has bank ${banks[0]} to itself, and waits only for the bus.`
    : `It shares bank ${banks[0]} with ${sharers}; a bank for each would lower the bound.`;
}

/** The bound rests on every core's profile. */
function doubtAbout(all: Slowdown[]): string | undefined {
  const guess = all
    .flatMap(({ run }) => run.rows)
    .flatMap(({ assumptions }) => assumptions)
    .find(({ decisive, kind }) => decisive && kind !== 'stated' && kind !== 'endless');
  return guess && `This rests on an assumption. ${guess.text}`;
}

function placeOf(analysis: Analysis, task: Slowdown): RelatedLocation[] {
  const span = spanOf(analysis, task);
  const { core, profile, bound } = task;
  const late = bound.missesDeadline ? ', and can miss its deadline' : '';
  const worst = bound.isStarved ? 'without bound' : `by up to ${bound.slowdown.toFixed(2)} times`;
  const message = `Core ${core} makes about ${roughly(profile.requests)} DRAM requests; it is slowed ${worst}${late}`;
  return span ? [{ span, message }] : [];
}

function spanOf(analysis: Analysis, { run, peer }: Slowdown): Finding['span'] | undefined {
  return (peer ?? analysis).link.program.functions.get(run.entry.function)?.span;
}
