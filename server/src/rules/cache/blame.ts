import { Counter } from '#simcore/cache/tally';
import type { EntryRun, RowFacts, Scope } from '../../analysis/analysis';
import { countOfRow } from '../../analysis/counts';
import type { Suspect } from './cause';

/** One place that makes this many accesses outside any loop has a loop inside: a library's, or a copy's. */
const MIN_BLOCK_ACCESSES = 64;
const ACCESSES = [
  Counter.l1dReads,
  Counter.l1dWrites,
  Counter.uncachedReads,
  Counter.uncachedWrites,
];

/**
 * Where a row's stalls are reported: on the innermost loop that holds both it and `culprit`.
 * Outside loops, a function stands in, if a block operation or an interrupt repeats the access.
 */
export function scopeToBlame(
  run: EntryRun,
  pass: Suspect['pass'],
  row: number,
  culprit = row,
): Scope | undefined {
  const facts = run.rows[row];
  const around = run.rows[culprit].scopes;
  const isShared = ({ key }: Scope): boolean => around.some((other) => other.key === key);
  const shared = around === facts.scopes ? around : facts.scopes.filter(isShared);
  const loop = shared.find(({ site }) => site.kind === 'loop');
  if (loop) return loop;
  if (isBlockOperation(run, row)) return atAccess(facts);
  return run.entry.kind === 'interrupt' && pass === 'steady' ? shared.at(-1) : undefined;
}

/** What a finding's cycles are a share of. */
export function nounOf({ site }: Scope): string {
  return site.kind === 'loop' ? 'loop' : 'function';
}

function isBlockOperation({ first }: EntryRun, row: number): boolean {
  const accesses = ACCESSES.reduce((sum, counter) => sum + countOfRow(first, row, counter), 0);
  return accesses >= MIN_BLOCK_ACCESSES;
}

/** The function, shown at the access. */
function atAccess({ scopes: [owner], site }: RowFacts): Scope {
  return { ...owner, site: { ...owner.site, span: site.span } };
}
