import type { Finding } from '../rules/finding';
import type { Fix, Fixer } from './fix';
import { padRows } from './layout/pad-rows';
import { separateArrays } from './layout/separate-arrays';
import { linkingFixers } from './linking';
import { bestProven, type Checked } from './prove';

const FIXERS: Fixer[] = [separateArrays, padRows, ...linkingFixers];

/** Proven fixes: the one that saves most stalls first, and among equals the cheapest. */
export function fixesFor(finding: Finding, before: Checked): Fix[] {
  return FIXERS.filter(({ rules }) => rules.includes(finding.rule))
    .flatMap((fixer) => bestProven(fixer.propose(finding, before.analysis), finding, before) ?? [])
    .sort((a, b) => (a.stallsAfter ?? 0) - (b.stallsAfter ?? 0) || a.bytes - b.bytes);
}
