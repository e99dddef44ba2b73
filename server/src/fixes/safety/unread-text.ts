import type { Analysis } from '../../analysis/analysis';
import type { TranslationUnit } from '../../c/model';
import { expressionsOf } from '../../c/walk';
import { nameOf } from '../../project/paths';
import type { Span } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { encloses, fileText, withoutCommentsAndStrings } from '../text/lines';
import { mentions, occurrences } from '../text/names';
import { oncePer, statementsOf } from './syntax';

interface Named {
  name: string;
  /** The unit that it belongs to. */
  file: string;
  static: boolean;
}

/** A clause on where text that may do anything names it: assembly, or C that was not understood. */
export function unreadMention(analysis: Analysis, named: Named): string | undefined {
  const { project, sources, link, failures } = analysis;
  const wholeFiles = [
    ...project.assemblyFiles,
    ...project.configurationFiles,
    ...failures.filter(({ span }) => span.end === 0).map(({ span }) => span.file),
  ];
  const foreign = named.static
    ? undefined
    : wholeFiles.find((file) => mentions(fileText(sources, file), named.name));
  if (foreign !== undefined) return `${nameOf(foreign)} names it`;
  const unread = unitsThatSee(analysis, named)
    .flatMap((unit) => [...unreadSpansOf(unit), ...unreadBodiesOf(analysis, unit)])
    .find((span) => mentions(textAt(sources, span), named.name));
  const isInScript = link.script.assignments.some(({ span }) =>
    mentions(textAt(sources, span), named.name),
  );
  if (isInScript) return 'a linker command file names it';
  return unread && `code in ${nameOf(unread.file)} that was not understood names it`;
}

/** The same for code that a conditional leaves out, which another build may compile. */
export function inactiveMention(analysis: Analysis, named: Named): string | undefined {
  const unit = unitsThatSee(analysis, named).find((each) => {
    const text = fileText(analysis.sources, each.file);
    if (!/^\s*#\s*if/m.test(text) || !mentions(text, named.name)) return false;
    const code = withoutCommentsAndStrings(text);
    const conditionals = conditionalSpans(each.file, code);
    return occurrences(
      code.replace(/^[ \t]*#.*/gm, (line) => ' '.repeat(line.length)),
      named.name,
    )
      .map((start) => ({ file: each.file, start, end: start }))
      .filter((at) => conditionals.some((span) => encloses(span, at)))
      .some((at) => !readSpansOf(each).some((span) => encloses(span, at)));
  });
  return unit && `code in ${nameOf(unit.file)} that a conditional leaves out names it`;
}

function unitsThatSee({ link }: Analysis, named: Named): TranslationUnit[] {
  return link.program.units.filter(({ file }) => !named.static || file === named.file);
}

const unreadSpansOf = oncePer((unit: TranslationUnit): Span[] => [
  ...unit.problems.map(({ span }) => span),
  ...unit.functions
    .flatMap(({ body }) => statementsOf(body))
    .flatMap(({ kind, span }) => (kind === 'opaque' ? [span] : [])),
]);

function unreadBodiesOf({ sources }: Analysis, { functions }: TranslationUnit): Span[] {
  return functions
    .filter(({ body, declarationSpan }) => !body && textAt(sources, declarationSpan).includes('{'))
    .map(({ declarationSpan }) => declarationSpan);
}

const readSpansOf = oncePer((unit: TranslationUnit): Span[] => [
  ...unit.objectDeclarations.map(({ declarationSpan }) => declarationSpan),
  ...unit.functions.flatMap(({ body, parameters, locals }) => [
    ...[...parameters, ...locals].map(({ span }) => span),
    ...statementsOf(body)
      .flatMap(expressionsOf)
      .map(({ span }) => span),
  ]),
]);

function conditionalSpans(file: string, code: string): Span[] {
  const open: number[] = [];
  const spans: Span[] = [];
  for (const { index, 1: directive } of code.matchAll(/^[ \t]*#\s*(if|endif)/gm)) {
    if (directive === 'if') open.push(index);
    else spans.push({ file, start: open.pop() ?? 0, end: index });
  }
  return spans;
}
