import { Counter } from '#simcore/cache/tally';
import { memoryAt } from '#simcore/devices/memory-map';
import type { Assumption } from '../access/model';
import type { Analysis, EntryRun, Estimate, Scope } from './analysis';
import { addCounts, noCounts, sumRows } from './counts';
import { footprints, type Footprint } from './objects';
import { listed } from './wording';

/** Beyond this many, a list of assumptions is no longer read. */
const MAX_ASSUMPTIONS = 12;
/** Below this, an object covers so few sets that its base hardly changes a figure. */
const PLACEMENT_MATTERS_FROM_BYTES = 1024;

/** Some rows of one run. */
export interface Share {
  run: EntryRun;
  rows: readonly number[];
}

export function wholeRun(run: EntryRun): Share {
  return { run, rows: run.rows.map((_, row) => row) };
}

/** Every run of a scope. A forced entry counts only where nothing before it reached the scope. */
export function sharesOf(runs: readonly EntryRun[], scope: Pick<Scope, 'key'>): Share[] {
  const shares = runs.flatMap((run) => {
    const rows = run.rowsOf.get(scope.key);
    return rows ? [{ run, rows }] : [];
  });
  return shares.filter(({ run }, index) => run.entry.kind !== 'forced' || index === 0);
}

export function estimateOf(analysis: Analysis, shares: readonly Share[]): Estimate {
  analysis.poll();
  const first = noCounts();
  const steady = noCounts();
  for (const { run, rows } of shares) {
    addCounts(first, sumRows(run.first, rows));
    if (run.steady) addCounts(steady, sumRows(run.steady, rows));
  }
  const assumptions = [...new Set(shares.flatMap((share) => assumptionsOf(analysis, share)))];
  const usesDram = first[Counter.dramRequests] > 0;
  const sampled = shares.some(
    ({ run, rows }) =>
      (usesDram && run.record.cyclesExtrapolated) || rows.some((row) => run.rows[row].sampled),
  );
  // The board decides cycles only, and those are estimates at any confidence.
  const board = usesDram ? (analysis.target?.dram.assumptions ?? []) : [];
  return {
    confidence: assumptions.length > 0 ? 'assumed' : sampled ? 'extrapolated' : 'exact',
    assumptions: [...shortened(assumptions), ...board],
    first,
    steady: steady.some((value) => value > 0) ? steady : undefined,
  };
}

function assumptionsOf(analysis: Analysis, { run, rows }: Share): string[] {
  // Rows that rest on the same guesses share one list.
  const distinct = new Set<Assumption>();
  for (const list of new Set(rows.map((row) => run.rows[row].assumptions)))
    for (const guess of list) distinct.add(guess);
  const guesses = [...distinct];
  const touched = footprints(analysis, run, rows);
  return [
    ...guesses.filter(({ decisive }) => decisive).map(({ text }) => text),
    ...(run.entry.kind === 'forced' ? ['No entry reaches this code, so it is run alone.'] : []),
    ...addressAssumptions(touched),
    ...setupAssumptions(analysis, run, touched),
    ...guesses.filter(({ decisive }) => !decisive).map(({ text }) => text),
  ];
}

function addressAssumptions(touched: readonly Footprint[]): string[] {
  const large = touched
    .filter(({ low, end }) => end - low >= PLACEMENT_MATTERS_FROM_BYTES)
    .map(({ subject }) => subject);
  const placed = large.filter(({ guessed }) => !guessed);
  const assumptions = large
    .filter(({ guessed, symbol }) => guessed && symbol !== undefined)
    .map(({ name }) => `${name} is defined in no C file, so its address is a guess.`);
  if (new Set(placed.map(({ anchor }) => anchor)).size > 1) {
    const names = listed(placed.map(({ name }) => name));
    assumptions.push(
      `The distances between ${names} depend on the link; a map file would fix them.`,
    );
  }
  return assumptions;
}

function setupAssumptions(
  { target }: Analysis,
  { setup, first }: EntryRun,
  touched: readonly Footprint[],
): string[] {
  if (!target) return [];
  if (setup.assumption === undefined) {
    const isUncached = (): boolean =>
      touched.some(({ rows }) => sumRows(first, rows)[Counter.uncachedStalls] > 0);
    return setup.uncertain && isUncached()
      ? ['Start-up code without source is taken to leave external memory uncached.']
      : [];
  }
  const isExternal = ({ low }: Footprint): boolean =>
    memoryAt(target.device, low)?.region.kind === 'external';
  return touched.some(isExternal) ? [setup.assumption] : [];
}

function shortened(assumptions: string[]): string[] {
  if (assumptions.length <= MAX_ASSUMPTIONS) return assumptions;
  const shown = assumptions.slice(0, MAX_ASSUMPTIONS - 1);
  return [...shown, `${assumptions.length - shown.length} more assumptions.`];
}
