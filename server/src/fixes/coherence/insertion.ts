import type { Analysis } from '../../analysis/analysis';
import type { Statement } from '../../c/model';
import { substatementsOf, visitExpressions } from '../../c/walk';
import type { Span, TextEdit } from '../../project/source';
import type { Frame, Scene } from '../../rules/coherence/scene';
import { textAt } from '../linking/script-edits';
import type { Call } from '../safety/pointer-flow';
import {
  encloses,
  fileText,
  indentOf,
  insertion,
  linesBefore,
  lineStart,
  nextLineStart,
  withoutCommentsAndStrings,
} from '../text/lines';
import { mentions } from '../text/names';

/** A statement that others can be put before. */
export interface Anchor {
  statement: Statement;
  /** The lone body of an `if` or a loop needs braces. */
  inBlock: boolean;
}

/** The statements around a place, outermost first, in whichever function holds its text. */
export function anchorsAround(scene: Scene, frame: Frame): Anchor[] {
  const { span } = scene.siteOf(frame);
  const anchors: Anchor[] = [];
  for (let parent = bodyAround(scene.analysis, span); parent;) {
    const { kind } = parent;
    const initial: Statement | undefined = parent.kind === 'loop' ? parent.initial : undefined;
    const statement: Statement | undefined = substatementsOf(parent).find(
      (each) => each !== initial && encloses(each.span, span),
    );
    if (statement && statement.kind !== 'block')
      anchors.push({ statement, inBlock: kind === 'block' });
    parent = statement;
  }
  return anchors;
}

export function callAt(scene: Scene, frame: Frame): Call | undefined {
  const { span } = scene.siteOf(frame);
  const body = bodyAround(scene.analysis, span);
  let found: Call | undefined;
  if (!body) return undefined;
  visitExpressions(body, (each) => {
    if (each.kind === 'call' && each.span.start === span.start && each.span.end === span.end)
      found ??= each;
  });
  return found;
}

export function insertBefore(
  analysis: Analysis,
  { statement, inBlock }: Anchor,
  lines: string[],
): TextEdit[] {
  const { sources } = analysis;
  const { span } = statement;
  const initial = isC89(analysis, span.file) ? initialValueOf(analysis, statement) : undefined;
  if (initial) {
    const calls = lines.map((line) => line.replace(/;$/, ','));
    return [{ span: initial, text: `(${calls.join(' ')} ${textAt(sources, initial)})` }];
  }
  if (!inBlock) return [{ span, text: `{ ${lines.join(' ')} ${textAt(sources, span)} }` }];
  const start = startOfPragmas(fileText(sources, span.file), span.start);
  return [linesBefore(sources, { ...span, start }, lines)];
}

/** Before version 8, which dropped the older cores, cl6x takes no statement before a declaration. */
export function isC89({ project, target }: Analysis, file: string): boolean {
  const family = target?.device.family;
  const isOld = family === 'c621x' || family === 'c64x';
  return /\.c$/i.test(file) && (isOld || parseInt(project.build.compilerVersion ?? '') < 8);
}

/** The text after the `=` of a scalar's declaration. */
function initialValueOf({ sources }: Analysis, statement: Statement): Span | undefined {
  const [part] = statement.kind === 'declare' ? (statement.initializer ?? []) : [];
  if (part?.kind !== 'value') return undefined;
  const { span } = part.value;
  return /=\s*$/.test(textAt(sources, { ...statement.span, end: span.start })) ? span : undefined;
}

/** A loop's pragmas must stay next to it; only comments and blank lines may come between. */
function startOfPragmas(text: string, statementStart: number): number {
  const code = withoutCommentsAndStrings(text.slice(0, statementStart));
  for (let start = statementStart; ;) {
    const above = code.slice(0, start).trimEnd();
    const line = above.slice(lineStart(above, above.length)).trimStart();
    if (!/^#\s*pragma\s+(MUST_ITERATE|UNROLL|PROB_ITERATE)/.test(line)) return start;
    start = above.length - line.length;
  }
}

export function insertAfter(
  { sources }: Analysis,
  { statement, inBlock }: Anchor,
  lines: string[],
): TextEdit[] {
  const { span } = statement;
  if (!inBlock) return [{ span, text: `{ ${textAt(sources, span)} ${lines.join(' ')} }` }];
  const indent = indentOf(sources, span);
  return [insertion(span.file, span.end, lines.map((line) => `\n${indent}${line}`).join(''))];
}

/** Includes the headers, unless the file already calls into their library or reads them. */
export function includeEdits(
  { sources, link }: Analysis,
  file: string,
  headers: string[],
  names: RegExp,
): TextEdit[] {
  const unit = link.program.units.find((each) => each.files.includes(file));
  const text = fileText(sources, file);
  const isCalled = unit?.functions.some(({ name }) => names.test(name) && text.includes(name));
  const read = [...(unit?.files ?? []), ...(unit?.missingIncludes.map(({ name }) => name) ?? [])];
  const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1).toLowerCase();
  const lacking = headers.filter(
    (header) => !read.some((path) => baseName(path) === baseName(header)),
  );
  if (isCalled || lacking.length === 0) return [];
  const first = /^#\s*include\b/m.exec(text);
  const at = first ? nextLineStart(text, first.index) : 0;
  return [insertion(file, at, lacking.map((header) => `#include <${header}>\n`).join(''))];
}

/** Whether the function around an anchor already has the first name in this text. */
export function isNamedAround(analysis: Analysis, { statement }: Anchor, text: string): boolean {
  const name = /\b[A-Za-z_]\w*/.exec(text)?.[0];
  const body = bodyAround(analysis, statement.span);
  return !name || (body !== undefined && mentions(textAt(analysis.sources, body.span), name));
}

function bodyAround({ link }: Analysis, span: Span): Statement | undefined {
  return [...link.program.functions.values()].find(({ body }) => body && encloses(body.span, span))
    ?.body;
}
