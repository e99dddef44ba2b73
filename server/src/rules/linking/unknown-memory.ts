import type { Analysis } from '../../analysis/analysis';
import { listed } from '../../analysis/wording';
import { groupBy } from '../../linker/placement/piece';
import { allEntries, type LinkerScript, type Name } from '../../linker/script/script';
import type { Finding } from '../finding';
import { memoryIsKnown } from './evidence';

export interface UnknownRange {
  name: string;
  uses: Name[];
  /** Some section has no other range to go to. */
  fatal: boolean;
}

/** Each name gives one finding, at its first use. */
export function unknownMemory(analysis: Analysis): Finding[] {
  const { script } = analysis.link;
  return unknownRanges(analysis).map(({ name, uses, fatal }) => {
    const similar = similarRanges(name, script).at(0);
    const declared = listed(script.ranges.map((range) => range.name.text));
    const switchedOff = isSwitchedOff(name, analysis);
    const suggestion = similar ? `Did you mean ${similar}?` : `It declares ${declared}.`;
    const advice = switchedOff
      ? 'It stands under an #if that is off; the link may define a macro.'
      : suggestion;
    return {
      rule: 'unknown-memory',
      severity: switchedOff ? 'information' : fatal ? 'error' : 'warning',
      span: uses[0].span,
      message: `MEMORY declares no range named ${name}. ${advice}`,
      related: uses.slice(1).map(({ span }) => ({ span, message: `${name} is named here too` })),
      symbols: [],
    };
  });
}

function isSwitchedOff(name: string, { link, sources }: Analysis): boolean {
  return link.script.inactive.some(({ file, start, end }) => {
    const text = sources.read(file)?.text.slice(start, end) ?? '';
    const declarations = text.matchAll(
      /^[ \t]*([\w$.]+)[ \t(\w):]{0,20}\b(?:o|org|origin)[ \t]*=/gim,
    );
    return [...declarations].some(([, declared]) => declared === name);
  });
}

export function unknownRanges(analysis: Analysis): UnknownRange[] {
  if (!memoryIsKnown(analysis)) return [];
  const { script, map } = analysis.link;
  // A range that only the map has was declared in a command file that was not found.
  const unseen = analysis.layout.ranges.filter((range) => map && !range.span);
  const known = new Set([
    ...script.ranges.map(({ name }) => name.text),
    ...unseen.map(({ name }) => name),
  ]);
  const allocations = allEntries(script.sections).flatMap(({ load, run }) => [load, run]);
  const uses = allocations.flatMap((allocation) => {
    const names = allocation?.ranges ?? [];
    const unknown = names.filter(({ text }) => !known.has(text));
    return unknown.map((name) => ({ name, fatal: unknown.length === names.length }));
  });
  return [...groupBy(uses, ({ name }) => name.text)].map(([name, group]) => ({
    name,
    uses: group.map((use) => use.name),
    fatal: group.some((use) => use.fatal),
  }));
}

/** The declared names that `name` could be a slip for, the nearest first. */
export function similarRanges(name: string, script: LinkerScript): string[] {
  const tolerance = Math.max(1, Math.floor(name.length / 3));
  const distanceTo = (other: string): number =>
    editDistance(name.toUpperCase(), other.toUpperCase());
  return script.ranges
    .map((range) => range.name.text)
    .filter((other) => distanceTo(other) <= tolerance)
    .sort((a, b) => distanceTo(a) - distanceTo(b));
}

/** Insertions, deletions and replacements; two swapped neighbours count as one slip. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = last[column - 1] + Number(a[row - 1] !== b[column - 1]);
      const swapped =
        row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      const swap = swapped ? beforeLast[column - 2] + 1 : Infinity;
      current.push(Math.min(replace, swap, last[column] + 1, current[column - 1] + 1));
    }
    [beforeLast, last] = [last, current];
  }
  return last[b.length];
}
