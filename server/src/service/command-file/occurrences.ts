import { subexpressions } from '../../linker/script/evaluate';
import { RANGE_FUNCTIONS } from '../../linker/script/fold';
import {
  allAssignments,
  allEntries,
  outputSections,
  type Allocation,
  type Expression,
  type LinkerScript,
  type MemoryRange,
  type Name,
  type SectionEntry,
  type Value,
} from '../../linker/script/script';
import { textOf, touches, type CommandFileContext, type Cursor } from './context';
import { macroOccurrences, unparsedOccurrences } from './unparsed-text';
import { sectionNamesInSources } from './source-sections';

/** A place where a name stands. Where a macro supplies the name, the span is the macro's use. */
export interface Occurrence extends Name {
  kind: 'range' | 'section' | 'symbol' | 'macro';
  role: 'definition' | 'use';
  /** Of a range, where it is known: two pages may each have a range of one name. */
  page?: number;
}

/** Every name of the link, each place once for each kind. */
export function occurrencesIn(context: CommandFileContext): Occurrence[] {
  const { script } = context;
  const parsed = [
    ...rangeOccurrences(script),
    ...sectionOccurrences(script),
    ...sectionNamesInSources(context).map(use('section')),
    ...symbolOccurrences(script),
  ];
  const all = [...macroOccurrences(context), ...parsed, ...unparsedOccurrences(context, parsed)];
  const byPlace = new Map<string, Occurrence>();
  for (const occurrence of all) {
    const { kind, text, span } = occurrence;
    const place = [kind, text, span.file, span.start].join('\n');
    if (!byPlace.has(place)) byPlace.set(place, occurrence);
  }
  return [...byPlace.values()];
}

/** The name as the user sees it comes before what a macro makes of it. */
export function occurrenceAt(
  context: CommandFileContext,
  occurrences: Occurrence[],
  cursor: Cursor,
): Occurrence | undefined {
  const touched = occurrences.filter(({ span }) => touches(span, cursor));
  return touched.find((occurrence) => isSpelledOut(context, occurrence)) ?? touched.at(0);
}

export function isSpelledOut({ sources }: CommandFileContext, { text, span }: Name): boolean {
  return textOf(sources, span) === text;
}

/** Whether `other` names `target`; a section is also named by its subsections. */
export function refersTo(target: Occurrence, other: Occurrence): boolean {
  if (other.kind !== target.kind) return false;
  if (other.kind === 'section' && other.text.startsWith(`${target.text}:`)) return true;
  const pagesDiffer = (other.page ?? target.page) !== (target.page ?? other.page);
  return other.text === target.text && !pagesDiffer;
}

export function rangeOn(script: LinkerScript, name: string, page = 0): MemoryRange | undefined {
  const named = script.ranges.filter((range) => range.name.text === name);
  return named.find((range) => range.page === page) ?? named.at(0);
}

export function allocationsOf({ load, run }: SectionEntry): Allocation[] {
  return [load, run].filter((allocation) => allocation !== undefined);
}

export function valuesIn(script: LinkerScript): Value[] {
  const entries = allEntries(script.sections);
  return [
    script.stackSize,
    script.heapSize,
    ...script.ranges.flatMap(({ origin, length, fill }) => [origin, length, fill]),
    ...entries.map(({ fill }) => fill),
    ...entries
      .flatMap(allocationsOf)
      .flatMap(({ address, align, palign, block }) => [address, align, palign, block]),
    ...allAssignments(script).map(({ value }) => value),
  ].filter((value) => value !== undefined);
}

function use(kind: Occurrence['kind']): (name: Name) => Occurrence {
  return (name) => ({ ...name, kind, role: 'use' });
}

function definition(kind: Occurrence['kind']): (name: Name) => Occurrence {
  return (name) => ({ ...name, kind, role: 'definition' });
}

function rangeOccurrences(script: LinkerScript): Occurrence[] {
  const useOn = (name: Name, page?: number): Occurrence => ({
    ...use('range')(name),
    page: rangeOn(script, name.text, page)?.page,
  });
  const placements = allEntries(script.sections)
    .flatMap(allocationsOf)
    .flatMap(({ ranges, page }) => ranges.map((name) => useOn(name, page?.value)));
  return [
    ...script.ranges.map(({ name, page }) => ({ ...definition('range')(name), page })),
    ...placements,
    ...rangeArguments(script).map(({ name, page }) => useOn(name, page)),
  ];
}

function expressionsIn(script: LinkerScript): Expression[] {
  return valuesIn(script).flatMap(({ expression }) => subexpressions(expression));
}

/** The `X` and the page of `start(X, 1)` and its kin. */
function rangeArguments(script: LinkerScript): { name: Name; page?: number }[] {
  return expressionsIn(script).flatMap((call) => {
    if (call.kind !== 'call' || !RANGE_FUNCTIONS.includes(call.name)) return [];
    const [range, page]: (Expression | undefined)[] = call.arguments;
    if (range?.kind !== 'symbol') return [];
    return [{ name: range.name, page: page?.kind === 'number' ? page.value : undefined }];
  });
}

function sectionOccurrences(script: LinkerScript): Occurrence[] {
  const sections = outputSections(script.sections);
  const patterns = sections
    .flatMap(({ contents }) => contents)
    .flatMap((item) => (item.kind === 'input' ? item.sections : []));
  const retained = script.options.flatMap(({ name, argument }) =>
    name === 'retain' && argument ? parenthesizedNames(argument) : [],
  );
  return [
    ...sections.map(({ name }) => definition('section')(name)),
    ...[...patterns, ...retained].map(use('section')),
  ];
}

/** `.a` and `.b` in `file.obj(.a, .b)`. */
function parenthesizedNames({ text, span }: Name): Name[] {
  const open = text.indexOf('(');
  if (open < 0 || span.end - span.start !== text.length) return [];
  return Array.from(text.slice(open).matchAll(/[^\s(),]+/g), ({ 0: name, index }) => {
    const start = span.start + open + index;
    return { text: name, span: { ...span, start, end: start + name.length } };
  });
}

function symbolOccurrences(script: LinkerScript): Occurrence[] {
  const ranges = new Set(rangeArguments(script).map(({ name }) => name));
  const read = expressionsIn(script).flatMap((part) =>
    part.kind === 'symbol' && !ranges.has(part.name) ? [part.name] : [],
  );
  const defined = [
    ...allAssignments(script).map(({ target }) => target),
    ...allEntries(script.sections)
      .flatMap(({ operators }) => operators)
      .flatMap(({ symbol }) => symbol ?? []),
  ];
  const all = [...defined.map(definition('symbol')), ...read.map(use('symbol'))];
  return all.filter(({ text }) => text !== '.');
}
