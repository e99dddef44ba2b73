import type { CType, IntegerType } from '../model';
import { type Constant, represent } from './constants';
import { CHAR, type DataModel, DOUBLE, FLOAT, INT, LONG_LONG, UINT, ULONG_LONG } from './types';

const SMALL_DECIMAL = /^(0|[1-9]\d{0,8})$/;
const WHOLE = /^(0x[\da-f]+|0b[01]+|\d+)(u?)(l{0,2}|i40)(u?)$/;
const SUFFIXED_BINARY = /^([01]+)b$/;
const DECIMAL_REAL = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)([fl]?)$/;
const HEX_REAL = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)([fl]?)$/;
const ESCAPE_OR_CHARACTER = /\\(?:x([\da-fA-F]+)|([0-7]{1,3})|u([\da-fA-F]{4})|([^]))|[^]/gu;
const ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 }));

export interface NumberLiteral {
  value: Constant;
  type: CType;
}

export function readNumber(written: string, model: DataModel): NumberLiteral | undefined {
  if (SMALL_DECIMAL.test(written)) return { value: Number(written), type: INT };
  const text = written.toLowerCase().replaceAll("'", '').replace(SUFFIXED_BINARY, '0b$1');
  const whole = WHOLE.exec(text);
  if (!whole) return readReal(text);
  const [, digits, unsignedBefore, length, unsignedAfter] = whole;
  const value = BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits);
  const unsigned = unsignedBefore !== '' || unsignedAfter !== '';
  const allowed = candidates(length, model).filter((type) =>
    type.signed ? !unsigned : unsigned || digits.startsWith('0'),
  );
  const type = allowed.find((each) => value < 1n << BigInt(valueBits(each))) ?? ULONG_LONG;
  return { value: represent(value, type), type };
}

/** The elements of a string or character literal, without a terminator. Narrow text is UTF-8. */
export function readCharacters(written: string): number[] {
  const quote = written.search(/["']/);
  const wide = isWide(written);
  const elements: number[] = [];
  for (const match of written.slice(quote + 1, -1).matchAll(ESCAPE_OR_CHARACTER)) {
    const [plain, hex, octal, universal, escaped] = match;
    if (hex) elements.push(parseInt(hex, 16));
    else if (octal) elements.push(parseInt(octal, 8));
    else if (escaped) elements.push(ESCAPES.get(escaped) ?? escaped.charCodeAt(0));
    else {
      const character = universal ? String.fromCharCode(parseInt(universal, 16)) : plain;
      const code = character.charCodeAt(0);
      if (wide || code < 0x80) elements.push(code);
      else elements.push(...new TextEncoder().encode(character));
    }
  }
  return elements;
}

export function readCharacterConstant(written: string): number {
  const elements = readCharacters(written);
  if (elements.length === 1 && !isWide(written)) return Number(represent(elements[0], CHAR));
  return elements.reduce((value, element) => (value << 8) | element, 0);
}

export function isWide(written: string): boolean {
  return /^[LuU]["']/.test(written);
}

function candidates(length: string, model: DataModel): IntegerType[] {
  if (length === 'll') return [LONG_LONG, ULONG_LONG];
  const fromLong = [model.long, model.unsignedLong, LONG_LONG, ULONG_LONG];
  return length === '' ? [INT, UINT, ...fromLong] : fromLong;
}

function valueBits(type: IntegerType): number {
  return type.signed ? type.bits - 1 : type.bits;
}

function readReal(text: string): NumberLiteral | undefined {
  const decimal = DECIMAL_REAL.exec(text);
  if (decimal) return real(Number(decimal[1]), decimal[2]);
  const hex = HEX_REAL.exec(text);
  if (!hex) return undefined;
  const [, whole, fraction, exponent, suffix] = hex;
  const scale = 2 ** (Number(exponent) - 4 * fraction.length);
  return real(parseInt(`0${whole}${fraction}`, 16) * scale, suffix);
}

function real(value: number, suffix: string): NumberLiteral {
  const type = suffix === 'f' ? FLOAT : DOUBLE;
  return { value: represent(value, type), type };
}
