import { RowError } from './capture';

/** Spaces of all widths and apostrophes only ever group digits. */
const GROUPING = /(?<=\d)[\s'’_](?=\d)/g;
const PLAIN = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const HEXADECIMAL = /^0?x([\da-f]+)$|^(\d[\da-f]*)h$/i;

export type DecimalSign = '.' | ',';

/** A count, as programs and spreadsheets write it. `usual` is the file's likely decimal sign. */
export function readCount(written: string, usual: DecimalSign): number {
  const hexadecimal = HEXADECIMAL.exec(written);
  if (hexadecimal) return parseInt(hexadecimal[1] ?? hexadecimal[2], 16);
  const plain = withDecimalPoint(written.normalize('NFKC').replace(GROUPING, ''), usual);
  if (!PLAIN.test(plain) || !Number.isFinite(Number(plain))) {
    throw new RowError(`"${written}" is not a count`);
  }
  return Number(plain);
}

/** An address or a mask: hexadecimal unless the column says otherwise, with or without "0x". */
export function readBits(written: string, radix: number): number {
  if (HEXADECIMAL.test(written)) return readCount(written, '.');
  const digits = '0123456789abcdef'.slice(0, radix);
  if (![...written.toLowerCase()].every((digit) => digits.includes(digit))) {
    throw new RowError(`"${written}" is not a number in base ${radix}`);
  }
  return parseInt(written, radix);
}

function withDecimalPoint(text: string, usual: DecimalSign): string {
  const grouped = /^\+?([1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3})(?:([.,])(\d*))?$/.exec(text);
  if (!grouped) return text.replace(',', '.');
  const [, whole, earlier, sign, point, fraction] = grouped;
  // In 1,234.567 the last sign is the point, although three digits follow it.
  if (earlier && earlier !== sign) return text.replaceAll(earlier, '').replace(',', '.');
  if (point === sign) return text;
  if (!earlier && !point && sign === usual) {
    const [before, after] = text.split(sign);
    throw new RowError(
      `"${text}" may mean ${before}${after} or a fraction; write it without the "${sign}"`,
    );
  }
  return `${whole.replaceAll(sign, '')}.${fraction ?? ''}`;
}
