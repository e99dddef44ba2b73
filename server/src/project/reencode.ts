import iconv from 'iconv-lite';
import type { EditedFile } from './edits';
import { decode, type Encoding } from './encoding';
import { InputError } from './errors';

/**
 * Splices edits into a file's bytes. Encoding the whole text again would lose bytes that the code
 * page does not define, and with a wrongly guessed code page that could be every comment.
 */
export function reencode(original: Uint8Array, { before, after, edits }: EditedFile): Uint8Array {
  const { text, encoding, markLength } = decode(original);
  if (text !== before.text) {
    throw new InputError(`cannot edit ${before.path}: it has changed since it was analysed`);
  }
  const body = Buffer.from(original).subarray(markLength);
  const pieces: Uint8Array[] = [original.subarray(0, markLength)];
  let copied = 0;
  for (const { span, text: inserted } of edits) {
    pieces.push(body.subarray(copied, byteOffset(body, text, span.start, encoding)));
    pieces.push(iconv.encode(inserted, encoding));
    copied = byteOffset(body, text, span.end, encoding);
  }
  pieces.push(body.subarray(copied));

  const written = iconv.decode(Buffer.concat(pieces.slice(1)), encoding, { stripBOM: false });
  if (!written.startsWith(after.text)) {
    throw new InputError(
      `cannot edit ${before.path}: the new text does not fit its encoding, ${encoding}`,
    );
  }
  return Buffer.concat(pieces);
}

/** The longest character of any of our encodings. */
const MAX_CHARACTER_BYTES = 4;

/** The length of the longest run of bytes that decodes to the text before `offset`. */
function byteOffset(body: Buffer, text: string, offset: number, encoding: Encoding): number {
  const prefix = text.slice(0, offset);
  const decoded = (length: number): string =>
    iconv.decode(body.subarray(0, length), encoding, { stripBOM: false });
  const expected = iconv.encode(prefix, encoding).length;
  if (!prefix.includes('\ufffd') && decoded(expected) === prefix) return expected;

  // Undefined bytes come before it, and their number is known only to the decoder.
  let low = 0;
  let high = body.length;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (decoded(middle).length <= offset) low = middle;
    else high = middle - 1;
  }
  const candidates = Array.from({ length: MAX_CHARACTER_BYTES }, (_, back) => low - back);
  return candidates.find((length) => length >= 0 && decoded(length) === prefix) ?? low;
}
