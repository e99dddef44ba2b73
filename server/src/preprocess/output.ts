import type { Span } from '../project/source';
import type { Language } from './lexer';
import { MAX_OUTPUT_CHARACTERS, pastLimit } from './limits';
import type { Segment } from './position-map';
import type { Token } from './token';

/** Joins tokens into text. Neighbours in the source are copied as one piece, with their spacing. */
export class Output {
  readonly segments: Segment[] = [];
  length = 0;
  private readonly pieces: string[] = [];
  /** The first token of the last segment, while that is literal and its text is yet to be copied. */
  private uncopied: Token | undefined;

  constructor(private readonly language: Language) {}

  write(token: Token, invocation: Span | undefined): void {
    const last = this.segments.at(-1);
    const sameOrigin = last !== undefined && last.invocation === invocation;
    if (sameOrigin && this.uncopied?.file === token.file && token.gapStart === last.end) {
      this.length += token.end - last.end;
      last.end = token.end;
      last.outputEnd = this.length;
    } else {
      const sameSite = sameOrigin && last.start === token.start && last.end === token.end;
      this.writeApart(token, invocation, sameSite && !last.literal ? last : undefined);
    }
    if (this.length > MAX_OUTPUT_CHARACTERS) {
      throw pastLimit('preprocessed size', MAX_OUTPUT_CHARACTERS, 'characters');
    }
  }

  text(): string {
    this.copyLiteral();
    return this.pieces.join('');
  }

  private writeApart(token: Token, invocation: Span | undefined, sameSite?: Segment): void {
    this.copyLiteral();
    // C tokens must not run together. In a linker file, `.text:NAME` has to stay one word.
    const separator = this.length === 0 ? '' : token.spacing || (this.language === 'c' ? ' ' : '');
    const outputStart = this.length + separator.length;
    this.length = outputStart + token.text.length;
    this.pieces.push(separator);
    const { file, start, end, literal } = token;
    if (literal) this.uncopied = token;
    else this.pieces.push(token.text);
    if (sameSite && !literal) {
      sameSite.outputEnd = this.length;
      return;
    }
    const outputEnd = this.length;
    this.segments.push({
      file: file.path,
      start,
      end,
      outputStart,
      outputEnd,
      literal,
      invocation,
    });
  }

  private copyLiteral(): void {
    if (!this.uncopied) return;
    const { start, end } = this.segments[this.segments.length - 1];
    this.pieces.push(this.uncopied.file.text.slice(start, end));
    this.uncopied = undefined;
  }
}
