import type { Node } from 'web-tree-sitter';
import type { Preprocessed } from '../../preprocess/model';
import type { Span } from '../../project/source';
import type { Chunk } from './chunks';
import type { Block, Name, SyntaxProblem, Value } from './script';

/** A line end after `=`, `>` or `|`, where the next line starts another range or section. */
const UNFINISHED_LINE =
  /(?<=[=>|][ \t]{0,80})[\r\n](?=\s*[\w$][\w$.]*[ \t]*(?:\(\w*\)[ \t]*)?(?:[:>]|\b(?:o|org|origin)\s*=))/gi;

/** Takes the nodes of one chunk's tree back to the user's text, and gathers what they yield. */
export class ChunkReader {
  /** The chunk, mended so that a fault does not swallow what follows. Offsets stay as they are. */
  readonly text: string;
  /** Still to be folded, once all files are read. */
  readonly values: Value[] = [];
  readonly problems: SyntaxProblem[] = [];

  constructor(
    private readonly file: Preprocessed,
    private readonly chunk: Chunk,
  ) {
    const written = file.text.slice(chunk.start, chunk.end);
    this.text = written.replace(UNFINISHED_LINE, ',') + '\n}'.repeat(chunk.unclosed.length);
  }

  /** A name may then be a macro that stands for anything. */
  get lacksHeaders(): boolean {
    return this.file.missingIncludes.length > 0;
  }

  span(node: Node): Span {
    return this.spanBetween(node.startIndex, node.endIndex);
  }

  spanBetween(start: number, end: number): Span {
    const { chunk, file } = this;
    const from = chunk.start + start;
    const to = Math.min(chunk.start + end, chunk.end);
    if (from < to) return file.map.spanOf(from, to);
    const before = file.map.spanOf(Math.max(to - 1, 0), to);
    return { ...before, start: before.end };
  }

  isLiteral(node: Node): boolean {
    const { start } = this.chunk;
    return this.file.map.isLiteral(start + node.startIndex, start + node.endIndex);
  }

  name(node: Node): Name {
    return this.nameBetween(node.startIndex, node.endIndex);
  }

  nameBetween(start: number, end: number): Name {
    const quote = /^"[^"]*"$/.test(this.text.slice(start, end)) ? 1 : 0;
    return {
      text: this.text.slice(start + quote, end - quote),
      span: this.spanBetween(start + quote, end - quote),
    };
  }

  block(node: Node): Block {
    const open = node.children.find((child) => child.type === '{') ?? node;
    return {
      span: this.span(node),
      open: this.span(open),
      close: this.span(node.lastChild ?? node),
    };
  }

  /** The first character after `node` that is not white space. */
  characterAfter(node: Node): string {
    const visible = /\S/g;
    visible.lastIndex = node.endIndex;
    return visible.exec(this.text)?.[0] ?? '';
  }

  report(node: Node, message: string): void {
    this.problems.push({ message, span: this.span(node) });
  }
}

/** The named children, with those of stretches that did not parse in their place. */
export function partsOf(node: Node): Node[] {
  return node.namedChildren.flatMap((child) => (child.isError ? partsOf(child) : [child]));
}

/** The field, unless it is absent or the parser made it up. */
export function fieldOf(node: Node, field: string): Node | undefined {
  const child = node.childForFieldName(field);
  return child && child.endIndex > child.startIndex ? child : undefined;
}

/** `load_start` for the token `LOAD_START (`. */
export function calleeOf(node: Node): string {
  return (fieldOf(node, 'name')?.text ?? '').replace(/\s*\($/, '').toLowerCase();
}
