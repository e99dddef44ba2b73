import { count, hexAddress } from '../../analysis/wording';
import { allAssignments, type Value } from '../../linker/script/script';
import { hoverOn, type Hover } from '../hover/hover';
import { code, md, paragraphs, type Markdown } from '../markdown';
import { textOf, type CommandFileContext } from './context';
import { describeDemand } from './demand';
import { occurrencesIn, rangeOn, valuesIn, type Occurrence } from './occurrences';
import { describeValue } from './outline';
import { describeRange } from './range-hover';
import { describeSection } from './section-hover';
import { describeSize } from './sizes';
import { wordsOf } from './text';
import { KEYWORDS, OPTIONS, type Term } from './vocabulary';

const KEYWORDS_BY_NAME = new Map(KEYWORDS.map((term) => [term.name.toLowerCase(), term]));

const SIZED_SECTIONS = new Map([
  ['stack_size', '.stack'],
  ['heap_size', '.sysmem'],
]);

/**
 * For a command file: on its names, values, keywords and options. For a source file: on the
 * section names in it. Of two hovers with one span, the earlier is the one to show.
 */
export function commandFileHovers(context: CommandFileContext, file: string): Hover[] {
  const names = nameHovers(context, file);
  if (!context.script.files.includes(file)) return names;
  const others = [
    ...valuesIn(context.script).flatMap((value) =>
      hoverOn(value.span, describeNumber(context, value)),
    ),
    ...optionHovers(context),
    ...keywordHovers(context, file),
  ];
  return [...names, ...others.filter(({ span }) => span.file === file)];
}

function nameHovers(context: CommandFileContext, file: string): Hover[] {
  const described = new Map<string, Markdown | undefined>();
  return occurrencesIn(context)
    .filter(({ span }) => span.file === file)
    .flatMap((occurrence) => {
      const { kind, text, page, span } = occurrence;
      if (kind === 'macro') return hoverOn(span, describeMacro(context, occurrence));
      const key = `${kind} ${page} ${text}`;
      if (!described.has(key)) described.set(key, describeName(context, occurrence));
      return hoverOn(span, described.get(key));
    });
}

function describeName(context: CommandFileContext, occurrence: Occurrence): Markdown | undefined {
  const { kind, text, page } = occurrence;
  if (kind === 'section') return describeSection(context, text);
  if (kind === 'symbol') return describeSymbol(context, text);
  const range = rangeOn(context.script, text, page);
  return range && describeRange(context, range);
}

function describeSymbol(context: CommandFileContext, name: string): Markdown | undefined {
  const symbols = context.layout?.linkerSymbols;
  // The layout has C's names, which lack COFF's underscore.
  const linked = symbols?.get(name) ?? symbols?.get(name.replace(/^_/, ''));
  const assigned = allAssignments(context.script).findLast(({ target }) => target.text === name);
  if (assigned?.value.value === undefined && linked !== undefined && linked >= 0) {
    return md`Symbol ${code(name)}: ${code(hexAddress(linked))} in the present layout`;
  }
  if (!assigned) return undefined;
  const assignment = `${name} ${assigned.operator} ${describeValue(context, assigned.value)}`;
  return md`Symbol ${code(assignment)}`;
}

function describeMacro(context: CommandFileContext, { text, span }: Occurrence): Markdown {
  const named = context.script.macros.filter(({ name }) => name === text);
  const inForce = named.findLast(
    (macro) => macro.span.file !== span.file || macro.span.start <= span.start,
  );
  const { parameters, body } = inForce ?? named[0];
  const heading = parameters ? `${text}(${parameters.join(', ')})` : text;
  const value = valuesIn(context.script).find(
    (other) =>
      other.span.file === span.file &&
      other.span.start === span.start &&
      other.span.end === span.end,
  );
  return paragraphs(
    code(`#define ${heading} ${body}`.trimEnd()),
    value && describeNumber(context, value),
  );
}

function describeNumber(context: CommandFileContext, found: Value): Markdown | undefined {
  const { stackSize, heapSize, ranges } = context.script;
  const { value } = found;
  if (value === undefined || value < 0) return undefined;
  const section = found === stackSize ? '.stack' : found === heapSize ? '.sysmem' : '';
  const isSize = section !== '' || ranges.some(({ length }) => length === found);
  const amount = isSize ? describeSize(context, value) : count(value);
  return paragraphs(
    md`Value: ${code(hexAddress(value))} (${amount})`,
    describeDemand(context, section),
  );
}

function keywordHovers({ sources }: CommandFileContext, path: string): Hover[] {
  const file = sources.read(path);
  return (file ? wordsOf(file) : []).flatMap(({ text, span }) =>
    hoverOn(span, describeTerm(KEYWORDS_BY_NAME.get(text.toLowerCase()))),
  );
}

function optionHovers(context: CommandFileContext): Hover[] {
  return context.script.options.flatMap(({ name, span }) => {
    const written = /^-+\w+/.exec(textOf(context.sources, span))?.[0] ?? '';
    const meaning = describeTerm(OPTIONS.find((option) => option.name === written));
    const demand = describeDemand(context, SIZED_SECTIONS.get(name) ?? '');
    const nameSpan = { ...span, end: span.start + written.length };
    return hoverOn(nameSpan, meaning && paragraphs(meaning, demand));
  });
}

function describeTerm(term?: Term): Markdown | undefined {
  return term && md`${code(term.name)}: ${term.meaning}`;
}
