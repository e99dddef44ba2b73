import { DramInputError } from '../system';

/** Far more than a line with a burst's data needs. Without a limit, a binary file would fill memory. */
export const MAX_LINE_LENGTH = 65_536;
/** Higher bits of a 64-bit address are dropped: no DRAM decodes them, and a number cannot hold them. */
const ADDRESS_BITS = 48;
const ADDRESS_DIGITS = ADDRESS_BITS / 4;
const MAX_HEX_DIGITS = 16;
/** Up to here a decimal number is exact, with room left to add to it. */
const MAX_DECIMAL = 2 ** 50;
const MAX_QUOTED_LENGTH = 24;

const code = (character: string): number => character.charCodeAt(0);
const [SPACE, TAB, RETURN, BYTE_ORDER_MARK] = [...' \t\r\uFEFF'].map(code);
const [ZERO, NINE, LOWER_A, LOWER_F, LOWER_X, LOWER_Z] = [...'09afxz'].map(code);
const [HASH, UNDERSCORE] = [...'#_'].map(code);
const LOWER_CASE_BIT = 0x20;

/** Reads fields from the lines of a text that comes in chunks, making no string for either. */
export class LineScanner {
  private text = '';
  private position = 0;
  private lineEnd = -1;
  private lineNumber = 0;

  constructor(private readonly name: string) {}

  append(chunk: string): void {
    const rest = this.text.slice(this.lineEnd + 1);
    if (rest.length > MAX_LINE_LENGTH) {
      this.lineNumber++;
      this.fail(`the line is longer than ${MAX_LINE_LENGTH} characters; is this a text trace?`);
    }
    // Joining gives a flat string, which is faster to index than the rope that + makes.
    this.text = [rest, chunk].join('');
    this.lineEnd = -1;
  }

  /** Moves to the next complete line that is neither blank nor a comment. */
  nextLine(): boolean {
    for (;;) {
      const end = this.text.indexOf('\n', this.lineEnd + 1);
      if (end < 0) return false;
      this.position = this.lineEnd + 1;
      this.lineEnd = end;
      this.lineNumber++;
      if (!this.atEnd()) return true;
    }
  }

  restOfLine(): string {
    return this.text.slice(this.position, this.lineEnd);
  }

  atEnd(): boolean {
    return this.peek() === HASH || this.position >= this.lineEnd;
  }

  expectEnd(): void {
    if (!this.atEnd()) this.expected('the end of the line');
  }

  accept(character: string): boolean {
    if (this.peek() !== character.charCodeAt(0)) return false;
    this.position++;
    return true;
  }

  expect(character: string): void {
    if (!this.accept(character)) this.expected(`"${character}"`);
  }

  /** Takes the word if it is next, in either case. `word` is in lower case. */
  acceptWord(word: string): boolean {
    const { text } = this;
    this.peek();
    const start = this.position;
    for (let i = 0; i < word.length; i++) {
      const found = text.charCodeAt(start + i);
      if (found !== word.charCodeAt(i) && (found | LOWER_CASE_BIT) !== word.charCodeAt(i))
        return false;
    }
    if (isWordCharacter(text.charCodeAt(start + word.length))) return false;
    this.position += word.length;
    return true;
  }

  /** A count or a cycle. */
  decimal(what: string): number {
    const start = this.startOfField();
    const value = this.digits(what);
    if (value <= MAX_DECIMAL) return value;
    this.position = start;
    return this.expected(`${what} of at most ${MAX_DECIMAL}`);
  }

  /** Any number of decimal digits; the value is rounded if it needs more than 53 bits. */
  digits(what: string): number {
    const { text } = this;
    let position = this.startOfField();
    let value = 0;
    let character = text.charCodeAt(position);
    while (character >= ZERO && character <= NINE) {
      value = value * 10 + (character - ZERO);
      character = text.charCodeAt(++position);
    }
    if (position === this.position || isWordCharacter(character)) this.expected(what);
    this.position = position;
    return value;
  }

  /** With or without `0x`. */
  hexAddress(): number {
    const { text } = this;
    const start = this.startOfField() + (this.atHexPrefix() ? 2 : 0);
    let position = start;
    let value = 0;
    for (let digit = hexDigit(text, position); digit >= 0; digit = hexDigit(text, ++position)) {
      value = value * 16 + digit;
    }
    const length = position - start;
    if (length === 0 || isWordCharacter(text.charCodeAt(position)))
      this.expected('a hexadecimal address');
    if (length > MAX_HEX_DIGITS) this.expected('an address of at most 64 bits');
    this.position = position;
    return length <= ADDRESS_DIGITS
      ? value
      : parseInt(text.slice(position - ADDRESS_DIGITS, position), 16);
  }

  /** Decimal, or hexadecimal after `0x`. */
  address(): number {
    const start = this.startOfField();
    if (this.atHexPrefix()) return this.hexAddress();
    const value = this.digits('an address');
    if (value < 2 ** ADDRESS_BITS) return value;
    return Number(BigInt.asUintN(ADDRESS_BITS, BigInt(this.text.slice(start, this.position))));
  }

  skipHexData(): void {
    this.startOfField();
    if (!this.atHexPrefix()) return;
    this.position += 2;
    while (hexDigit(this.text, this.position) >= 0) this.position++;
  }

  expected(what: string): never {
    if (this.atEnd()) return this.fail(`expected ${what}, but the line ends`);
    const [field] = this.restOfLine().split(/(?<=.)[\s,]/);
    return this.fail(`expected ${what}, found ${quoted(field)}`);
  }

  fail(cause: string): never {
    throw new DramInputError(`${this.name}: line ${this.lineNumber}: ${cause}`);
  }

  private startOfField(): number {
    this.peek();
    return this.position;
  }

  private atHexPrefix(): boolean {
    const { text, position } = this;
    return (
      text.charCodeAt(position) === ZERO &&
      (text.charCodeAt(position + 1) | LOWER_CASE_BIT) === LOWER_X
    );
  }

  /** Skips blanks. Every line ends in a line feed, which stops this and every other scan. */
  private peek(): number {
    let character = this.text.charCodeAt(this.position);
    while (
      character === SPACE ||
      character === TAB ||
      character === RETURN ||
      character === BYTE_ORDER_MARK
    ) {
      character = this.text.charCodeAt(++this.position);
    }
    return character;
  }
}

export function quoted(text: string): string {
  const short = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return `"${short.replace(/\p{Cc}/gu, '\uFFFD')}"`;
}

function hexDigit(text: string, position: number): number {
  const character = text.charCodeAt(position);
  if (character >= ZERO && character <= NINE) return character - ZERO;
  const lower = character | LOWER_CASE_BIT;
  return lower >= LOWER_A && lower <= LOWER_F ? lower - LOWER_A + 10 : -1;
}

function isWordCharacter(character: number): boolean {
  const lower = character | LOWER_CASE_BIT;
  const isLetter = lower >= LOWER_A && lower <= LOWER_Z;
  return isLetter || (character >= ZERO && character <= NINE) || character === UNDERSCORE;
}
