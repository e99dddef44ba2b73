import type { Node } from 'web-tree-sitter';
import type { ChunkReader } from './chunk-reader';

/** Keeps a message to one line of a problems list. */
const MAX_QUOTED_LENGTH = 40;

const RANGE_FORM = 'A memory range reads NAME : origin = 0x0, length = 0x100.';
const SECTION_FORM = 'A section reads .name : > RANGE.';

/** How the text around a fault ought to read, by the type of the node that holds it. */
const FORMS = new Map([
  ['memory_directive', RANGE_FORM],
  ['sections_directive', SECTION_FORM],
  ['section_body', 'These braces list input sections, such as *(.text), and assignments.'],
  ['command_file', 'Expected MEMORY, SECTIONS, an option, a file name or an assignment.'],
]);

/** Puts into words each place where the parser skipped text or made a token up. */
export function reportSyntaxErrors(reader: ChunkReader, root: Node): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.isError) reportSkipped(reader, node);
    else if (node.isMissing) reportMissing(reader, node);
    else if (node.hasError && node.childCount === 0) reportMissing(reader, node);
    else if (node.hasError) pending.push(...faultyChildren(node).reverse());
  }
}

function faultyChildren(node: Node): Node[] {
  return node.children.filter((child) => child.hasError);
}

function reportMissing(reader: ChunkReader, node: Node): void {
  const { parent } = node;
  const target = parent?.type === 'assignment' && parent.childForFieldName('target');
  const before = reader.text.slice(0, node.startIndex).trimEnd();
  const lastWord = /[\w.$]+$|.$/.exec(before.slice(-MAX_QUOTED_LENGTH))?.[0] ?? '';
  const expected = node.isNamed ? 'a name or a value' : `'${node.type}'`;
  reader.problems.push({
    message:
      target && node.type === ';'
        ? `Expected ';' to end the assignment to ${quote(target.text)}.`
        : `Expected ${expected} after ${quote(lastWord)}.`,
    span: reader.spanBetween(before.length - lastWord.length, before.length),
  });
}

function reportSkipped(reader: ChunkReader, error: Node): void {
  const start = startOfFault(reader, error);
  const skipped = /^.*/.exec(reader.text.slice(start, error.endIndex))?.[0].trimEnd() ?? '';
  reader.problems.push({
    message: describeSkipped(skipped, error),
    span: reader.spanBetween(start, start + skipped.length),
  });
}

/** A stray `=` shows that the word before it was meant as a keyword. */
function startOfFault({ text }: ChunkReader, error: Node): number {
  const start = firstUnparsed(error).startIndex;
  if (text[start] !== '=') return start;
  const lead = text.slice(Math.max(start - MAX_QUOTED_LENGTH, 0), start);
  return start - (/\w+[ \t]*$/.exec(lead)?.[0].length ?? 0);
}

/** An error may swallow whole entries that are sound; the fault lies past them. */
function firstUnparsed(error: Node): Node {
  const sound = /_directive$|^(size_option|option|memory_range|output_section|section_group)$/;
  const lastSound = error.children.findLast((child) => sound.test(child.type) && !child.hasError);
  return lastSound?.nextSibling ?? error;
}

function describeSkipped(skipped: string, error: Node): string {
  const form = formAround(error);
  const property = /^(\w+)\s*=/.exec(skipped)?.[1];
  if (property && form === RANGE_FORM && !/^(o|org|origin|l|len|length|f|fill)$/i.test(property)) {
    return `${quote(property)} is not a property of a memory range. Use origin, length or fill.`;
  }
  if (skipped.startsWith('}')) return "This '}' closes nothing.";
  if (skipped.split('"').length % 2 === 0) return 'This string has no closing quote.';
  if (skipped.split('(').length > skipped.split(')').length) {
    return `Expected ')' after ${quote(skipped)}.`;
  }
  if (/^(MEMORY|SECTIONS)\b[^{]*$/i.test(skipped)) {
    return `Expected '{' after ${quote(skipped)}.`;
  }
  return `Unexpected ${quote(skipped)}. ${form}`.trimEnd();
}

function formAround(error: Node): string {
  for (let outer = error.parent; outer; outer = outer.parent) {
    const form = FORMS.get(outer.type);
    if (form) return form;
  }
  return '';
}

function quote(text: string): string {
  return `'${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}'`;
}
