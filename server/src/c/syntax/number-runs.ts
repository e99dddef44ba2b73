import { makeToken, type Token } from './tokens';

const WHOLE =
  /([+-]?)\s*(0[xX][\da-fA-F]{1,12}|0[0-7]{0,15}|[1-9]\d{0,14})([uUlL]{0,3})\s*(?=[,}])/y;
const REAL = /([+-]?)\s*((?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+)([fFlL]?)\s*(?=[,}])/y;
/** `(name) - 1` may be a difference, so a run of casts must open with a number that has no sign. */
const CAST = /\(\s*[A-Za-z_][\w ]*\)(?=\s*[\d.])/y;
const INT_MAX = 0x7fffffff;
const [SPACE, COMMA, MINUS, ZERO] = [' ', ',', '-', '0'].map((text) => text.charCodeAt(0));
/** By character code; NaN for what is no digit. */
const DIGITS = Array.from({ length: 128 }, (_, code) => parseInt(String.fromCharCode(code), 16));

/**
 * The numbers that follow one another from `start` in an initialiser list, as one token: all
 * plain, or all behind the same cast. Tables run to millions of elements, too many for a token each.
 */
export function readNumberRun(text: string, start: number): Token | undefined {
  CAST.lastIndex = start;
  const cast = text[start] === '(' ? (CAST.exec(text)?.[0] ?? '') : '';
  const values: number[] = [];
  let end = start;
  for (let position = start; ; position = end + 1) {
    position = skipBlanks(text, position);
    if (cast !== '') {
      if (!text.startsWith(cast, position)) break;
      position = skipBlanks(text, position + cast.length);
    }
    const next = readPlainInteger(text, position, values) ?? readAnyNumber(text, position, values);
    if (next === undefined) break;
    end = next;
    if (text.charCodeAt(end) !== COMMA) break;
  }
  if (values.length < 2) return undefined;
  return { ...makeToken('numbers', '0', start, end), values, cast: cast.slice(1, -1) };
}

function skipBlanks(text: string, start: number): number {
  let position = start;
  while (text.charCodeAt(position) <= SPACE) position++;
  return position;
}

/** The commonest elements, decimal and hexadecimal, read without a regular expression. */
function readPlainInteger(text: string, start: number, values: number[]): number | undefined {
  const negative = text.charCodeAt(start) === MINUS;
  let first = negative ? start + 1 : start;
  const leadsWithZero = text.charCodeAt(first) === ZERO;
  const base = leadsWithZero && (text[first + 1] === 'x' || text[first + 1] === 'X') ? 16 : 10;
  if (base === 16) first += 2;
  let value = 0;
  let end = first;
  for (let digit; (digit = DIGITS[text.charCodeAt(end)] ?? base) < base; end++) {
    value = value * base + digit;
  }
  const isOctal = base === 10 && leadsWithZero && end > first + 1;
  if (end === first || isOctal || value > INT_MAX) return undefined;
  if (text.charCodeAt(end) !== COMMA) return undefined;
  values.push(negative ? 0 - value : value);
  return end;
}

function readAnyNumber(text: string, start: number, values: number[]): number | undefined {
  WHOLE.lastIndex = REAL.lastIndex = start;
  const whole = WHOLE.exec(text);
  const match = whole ?? REAL.exec(text);
  if (!match) return undefined;
  const [all, sign, digits, suffix] = match;
  let value = whole && /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  const mayWrap = whole && (value > INT_MAX || /u/i.test(suffix));
  if (sign === '-' && mayWrap) return undefined;
  if (suffix === 'f' || suffix === 'F') value = Math.fround(value);
  values.push(sign === '-' ? 0 - value : value);
  return start + all.length;
}
