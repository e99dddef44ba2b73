import { hexAddress } from '../../analysis/wording';
import { allAssignments, outputSections, type MemoryRange } from '../../linker/script/script';
import type { Span } from '../../project/source';
import type { CommandFileContext, Cursor } from './context';
import { describePlacement, describeValue } from './outline';
import { describeSize, useOf } from './sizes';
import { OPEN_SECTION_NAME, sectionNamesInSources } from './source-sections';
import { expectationAt, type Expectation } from './surroundings';
import * as vocabulary from './vocabulary';

export interface Completion {
  kind: 'keyword' | 'range' | 'section' | 'symbol' | 'macro';
  label: string;
  detail: string;
  /** Inserted instead of the label; `$1`, `$2` and `$0` mark the places to fill in. */
  snippet?: string;
}

export interface Completions {
  /** The part of the word that is typed already, which an item replaces. */
  span: Span;
  /** The likeliest first. */
  items: Completion[];
}

/** In a command file; or in C, inside the quotes of DATA_SECTION and its kin. */
export function completionsAt(context: CommandFileContext, cursor: Cursor): Completions {
  const { file, offset } = cursor;
  const before = context.sources.read(file)?.text.slice(0, offset) ?? '';
  const replacing = (typed: string): Span => ({ file, start: offset - typed.length, end: offset });
  if (context.script.files.includes(file)) {
    const { expectation, typed } = expectationAt(before);
    return { span: replacing(typed), items: itemsFor(context, expectation, cursor) };
  }
  const typed = OPEN_SECTION_NAME.exec(before.slice(before.lastIndexOf('\n') + 1))?.[1];
  return {
    span: replacing(typed ?? ''),
    items: typed === undefined ? [] : placedSections(context),
  };
}

function itemsFor(
  context: CommandFileContext,
  expectation: Expectation,
  cursor: Cursor,
): Completion[] {
  switch (expectation) {
    case 'nothing':
      return [];
    case 'statement':
      return keywords([...vocabulary.DIRECTIVES, ...vocabulary.OPTIONS]);
    case 'new-range':
      return [...deviceRanges(context), ...keywords(vocabulary.RANGE_PROPERTIES)];
    case 'range-property':
      return keywords(vocabulary.RANGE_PROPERTIES);
    case 'range':
      return context.script.ranges.map((range) => rangeItem(context, range));
    case 'value':
      return [...namedValues(context), ...keywords(vocabulary.RANGE_OPERATORS)];
    case 'new-section':
      return [...sectionsWithoutRule(context, cursor), ...keywords(vocabulary.GROUPS)];
    case 'section-property':
      return keywords(vocabulary.SECTION_PROPERTIES);
    case 'section-type':
      return keywords(vocabulary.TYPES);
    case 'input-section':
      return inputSections(context);
  }
}

function keywords(terms: vocabulary.Term[]): Completion[] {
  return terms.map(({ name, meaning, snippet }) => ({
    kind: 'keyword',
    label: name,
    detail: meaning,
    snippet,
  }));
}

function rangeItem(context: CommandFileContext, range: MemoryRange): Completion {
  const use = useOf(context, range);
  const length = range.length?.value;
  const parts = [
    describeValue(context, range.origin),
    length !== undefined && describeSize(context, length),
    use && use.used > 0 && `${describeSize(context, Math.max(use.length - use.used, 0))} free`,
    range.page > 0 && `page ${range.page}`,
  ];
  return { kind: 'range', label: range.name.text, detail: parts.filter(Boolean).join(', ') };
}

/** The device's memories in which no range starts yet. */
function deviceRanges(context: CommandFileContext): Completion[] {
  const origins = context.script.ranges.flatMap(({ origin }) => origin?.value ?? []);
  return (context.device?.memory ?? [])
    .filter(({ origin, length }) => !origins.some((at) => at >= origin && at < origin + length))
    .map(({ name, origin, length }) => {
      const label = name.replace(/\W+/g, '_');
      return {
        kind: 'range',
        label,
        detail: `${hexAddress(origin)}, ${describeSize(context, length)}`,
        snippet: `${label} : origin = ${hexAddress(origin)}, length = ${hexAddress(length)}`,
      };
    });
}

function namedValues(context: CommandFileContext): Completion[] {
  const { script } = context;
  const symbols = allAssignments(script).filter(({ target }) => target.text !== '.');
  return distinct([
    ...script.macros.map(({ name, body }) => named('macro', name, body)),
    ...symbols.map(({ target, value }) =>
      named('symbol', target.text, describeValue(context, value)),
    ),
  ]);
}

function inputSections(context: CommandFileContext): Completion[] {
  return distinct([
    ...sectionNamesInSources(context).map(({ text }) =>
      named('section', text, 'Named in the sources.'),
    ),
    ...vocabulary.TOOL_SECTIONS.map(({ name, meaning }) => named('section', name, meaning)),
  ]);
}

function sectionsWithoutRule(context: CommandFileContext, cursor: Cursor): Completion[] {
  const ruled = outputSections(context.script.sections)
    .filter(({ name }) => name.span.file !== cursor.file || name.span.end !== cursor.offset)
    .map(({ name }) => name.text);
  return inputSections(context).filter(({ label }) => !ruled.includes(label));
}

function placedSections(context: CommandFileContext): Completion[] {
  const sections = outputSections(context.script.sections);
  const isOwn = (name: string): boolean => vocabulary.toolSection(name) === undefined;
  return distinct(
    sections
      .map((section) => named('section', section.name.text, describePlacement(context, section)))
      .sort((a, b) => Number(isOwn(b.label)) - Number(isOwn(a.label))),
  );
}

function named(kind: Completion['kind'], label: string, detail: string): Completion {
  return { kind, label, detail };
}

function distinct(items: Completion[]): Completion[] {
  return [...new Map(items.map((item) => [item.label, item])).values()];
}
