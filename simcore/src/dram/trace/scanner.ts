import { DramInputError } from '../system';

/** Far more than a line with a burst's data needs. Without a limit, a binary file would fill memory. */
const MAX_LINE_BYTES = 65_536;
/** Higher bits of a 64-bit address are dropped: no DRAM decodes them, and a number cannot hold them. */
const ADDRESS_BITS = 48;
const ADDRESS_DIGITS = ADDRESS_BITS / 4;
/** Up to here a decimal number is exact, with room left to add to it. */
const MAX_DECIMAL = 2 ** 50;
const MAX_QUOTED_LENGTH = 24;
/** UTF-8 needs at most this many bytes for one unit of a string. */
const MAX_BYTES_PER_UNIT = 3;

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const ZERO = 0x30;

/** Digits and letters have their values in base 36, and an underscore the next. */
const LETTER_X = 33;
const UNDERSCORE = 36;
const NOT_IN_WORD = 37;
const values = Uint8Array.from({ length: 256 }, (_, code) => {
  const character = String.fromCharCode(code);
  if (character === '_') return UNDERSCORE;
  return /[0-9a-z]/i.test(character) ? parseInt(character, 36) : NOT_IN_WORD;
});

/** What `LineScanner.word` returns for this word, in either case. Exact up to ten characters. */
export function wordCode(word: string): number {
  return [...word].reduce((code, letter) => code * NOT_IN_WORD + values[letter.charCodeAt(0)], 1);
}

/**
 * Reads fields from the lines of a text that comes in chunks, making no string for either. It
 * works on bytes, which are several times faster to index than a string. A line is entered only
 * once its line feed has come, and that stops every scan.
 */
export class LineScanner {
  private bytes = new Uint8Array(0);
  private length = 0;
  /** Just past the last line feed. */
  private linesEnd = 0;
  private position = 0;
  private fieldStart = 0;
  private lineNumber = 1;

  constructor(private readonly name: string) {}

  /** Call when `nextLine` has returned false. */
  append(chunk: string): void {
    const rest = this.bytes.subarray(this.position, this.length);
    if (rest.length > MAX_LINE_BYTES) {
      this.fail(`the line is longer than ${MAX_LINE_BYTES} bytes; is this a text trace?`);
    }
    const needed = rest.length + MAX_BYTES_PER_UNIT * chunk.length;
    if (needed > this.bytes.length) this.bytes = new Uint8Array(needed + MAX_LINE_BYTES);
    this.bytes.set(rest);
    const text = chunk.startsWith('\uFEFF') ? chunk.slice(1) : chunk;
    const { written } = new TextEncoder().encodeInto(text, this.bytes.subarray(rest.length));
    this.length = rest.length + written;
    this.linesEnd = this.bytes.subarray(0, this.length).lastIndexOf(LINE_FEED) + 1;
    this.position = 0;
  }

  /** Passes over blank lines and comments. Returns whether a complete line follows. */
  nextLine(): boolean {
    while (this.position < this.linesEnd) {
      if (!this.atEnd()) return true;
      this.endLine();
    }
    return false;
  }

  endLine(): void {
    if (!this.atEnd()) this.expected('the end of the line');
    while (this.bytes[this.position++] !== LINE_FEED);
    this.lineNumber++;
  }

  atEnd(): boolean {
    const next = this.startField();
    return next === LINE_FEED || next === HASH;
  }

  /** From the start of the present field. */
  restOfLine(): string {
    return this.text(this.fieldStart, this.bytes.indexOf(LINE_FEED, this.fieldStart));
  }

  accept(character: string): boolean {
    if (this.startField() !== character.charCodeAt(0)) return false;
    this.position++;
    return true;
  }

  expect(character: string): void {
    if (!this.accept(character)) this.expected(`"${character}"`);
  }

  word(): number {
    const { bytes } = this;
    let code = 1;
    let value = values[this.startField()];
    let { position } = this;
    for (; value !== NOT_IN_WORD; value = values[bytes[++position]])
      code = code * NOT_IN_WORD + value;
    this.position = position;
    return code;
  }

  /** A count or a cycle. */
  decimal(what: string): number {
    const value = this.digits(what);
    return value <= MAX_DECIMAL ? value : this.expected(`${what} of at most ${MAX_DECIMAL}`);
  }

  /** Any number of decimal digits; the value is rounded if it needs more than 53 bits. */
  digits(what: string): number {
    this.startField();
    return this.number(10, what);
  }

  /** With or without `0x`. */
  hexAddress(): number {
    this.acceptHexPrefix();
    const start = this.position;
    const value = this.number(16, 'a hexadecimal address');
    return this.position - start <= ADDRESS_DIGITS ? value : this.shortened('0x', start);
  }

  /** Decimal, or hexadecimal after `0x`. */
  address(): number {
    if (this.acceptHexPrefix()) {
      this.position = this.fieldStart;
      return this.hexAddress();
    }
    const value = this.number(10, 'an address');
    return value < 2 ** ADDRESS_BITS ? value : this.shortened('', this.fieldStart);
  }

  skipHexData(): void {
    if (this.acceptHexPrefix()) this.number(16, 'hexadecimal data');
  }

  /** Complains of the present field. */
  expected(what: string): never {
    const rest = this.restOfLine();
    if (rest === '' || rest.startsWith('#'))
      return this.fail(`expected ${what}, but the line ends`);
    return this.fail(`expected ${what}, found ${quoted(rest.split(/(?<=.)[\s,]/)[0])}`);
  }

  fail(cause: string): never {
    throw new DramInputError(`${this.name}: line ${this.lineNumber}: ${cause}`);
  }

  private number(base: number, what: string): number {
    const { bytes } = this;
    let { position } = this;
    let value = 0;
    let digit = values[bytes[position]];
    for (; digit < base; digit = values[bytes[++position]]) value = value * base + digit;
    if (position === this.position || digit !== NOT_IN_WORD) this.expected(what);
    this.position = position;
    return value;
  }

  private shortened(prefix: string, start: number): number {
    const address = BigInt(prefix + this.text(start, this.position));
    if (address >= 2n ** 64n) this.expected('an address of at most 64 bits');
    return Number(BigInt.asUintN(ADDRESS_BITS, address));
  }

  private acceptHexPrefix(): boolean {
    if (this.startField() !== ZERO || values[this.bytes[this.position + 1]] !== LETTER_X)
      return false;
    this.position += 2;
    return true;
  }

  /** Skips blanks, and returns the byte after them. */
  private startField(): number {
    const { bytes } = this;
    let { position } = this;
    let next = bytes[position];
    while (next === SPACE || next === TAB || next === RETURN) next = bytes[++position];
    this.position = this.fieldStart = position;
    return next;
  }

  private text(start: number, end: number): string {
    return new TextDecoder().decode(this.bytes.subarray(start, end));
  }
}

export function quoted(text: string): string {
  const short = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `"${short.replace(/\p{Cc}/gu, '\uFFFD')}"`;
}
