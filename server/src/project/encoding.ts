import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

export type Encoding =
  'utf8' | 'utf16le' | 'utf16be' | 'gbk' | 'shiftjis' | 'cp949' | 'windows1251' | 'windows1252';

export interface Decoded {
  text: string;
  encoding: Encoding;
  /** The length of the byte-order mark, which is not part of the text. */
  markLength: number;
}

const BYTE_ORDER_MARKS: [Encoding, number[]][] = [
  ['utf8', [0xef, 0xbb, 0xbf]],
  ['utf16le', [0xff, 0xfe]],
  ['utf16be', [0xfe, 0xff]],
];

/** DOS editors end a file with one or more Ctrl-Z. */
const END_OF_FILE_MARK = '\x1a';

/** Enough to see the zero bytes of UTF-16 even after a long comment in Chinese. */
const UTF16_SAMPLE_BYTES = 4096;

/** Enough non-ASCII text to tell code pages apart without decoding a huge table many times. */
const LEGACY_SAMPLE_BYTES = 1 << 16;

/** The one place where bytes become text. */
export function decode(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, i) => buffer[i] === byte));
  const markLength = marked?.[1].length ?? 0;
  const encoding = marked?.[0] ?? detect(buffer);
  const body = buffer.subarray(markLength);
  // Most files are UTF-8, and need no code page loaded.
  const text =
    encoding === 'utf8' ? body.toString() : iconv.decode(body, encoding, { stripBOM: false });
  return { text: withoutEndMark(text), encoding, markLength };
}

function withoutEndMark(text: string): string {
  let end = text.trimEnd().length;
  if (text[end - 1] !== END_OF_FILE_MARK) return text;
  while (text[end - 1] === END_OF_FILE_MARK) end--;
  return text.slice(0, end);
}

function detect(bytes: Buffer): Encoding {
  return unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf8' : legacyEncoding(bytes));
}

/** Source text is mostly ASCII, so in UTF-16 many of the even or the odd bytes are zero. */
function unmarkedUtf16(bytes: Buffer): Encoding | undefined {
  const sample = bytes.subarray(0, UTF16_SAMPLE_BYTES);
  if (!sample.includes(0)) return undefined;
  const zeros = [0, 0];
  sample.forEach((byte, index) => {
    if (byte === 0) zeros[index % 2]++;
  });
  const [even, odd] = zeros;
  if (Math.abs(even - odd) < sample.length / 8) return undefined;
  return odd > even ? 'utf16le' : 'utf16be';
}

/**
 * A source file has too little prose for letter statistics, so each code page is judged by how much
 * of its decoding is everyday text in its language. Ties go to the earlier one.
 */
const PLAUSIBILITY: [Encoding, (bytes: Buffer) => number][] = [
  ['windows1252', westernScore],
  ['gbk', chineseScore],
  ['shiftjis', japaneseScore],
  ['utf8', damagedUtf8Score],
  ['cp949', koreanScore],
  ['windows1251', cyrillicScore],
];

function legacyEncoding(bytes: Buffer): Encoding {
  const first = bytes.findIndex((byte) => byte > 0x7f);
  const sample = bytes.subarray(Math.max(0, first - 1), first + LEGACY_SAMPLE_BYTES);
  const scores = PLAUSIBILITY.map(([, score]) => score(sample));
  return PLAUSIBILITY[scores.indexOf(Math.max(...scores))][0];
}

// Each score counts the non-ASCII bytes that the code page explains, less those that it forbids.

/** Accented letters and signs stand alone among ASCII; a pair, as in "größer", is weaker evidence. */
function westernScore(bytes: Buffer): number {
  const text = bytes.toString('latin1');
  const singles = count(text, /(?<![\x80-\xff])[\x80\x85\x91-\x97\x9c\xa0-\xff](?![\x80-\xff])/g);
  const pairsInWords = count(
    text,
    /(?<=[a-zA-Z])([\xc0-\xff]{2}(?=[a-zA-Z])|[\xe0-\xff]{2}(?![\x80-\xff]))/g,
  );
  return singles + 2 * pairsInWords;
}

/** Everyday characters and punctuation lie in the GB 2312 rows of GBK, the rarer from row D8 on. */
function chineseScore(bytes: Buffer): number {
  const pairs = bytes.toString('latin1').match(/[\x81-\xfe][\x40-\x7e\x80-\xfe]/g) ?? [];
  const common = pairs.filter((pair) => /[\xa1-\xd7][\xa1-\xfe]/.test(pair)).length;
  const rarer = pairs.filter((pair) => /[\xd8-\xf7][\xa1-\xfe]/.test(pair)).length;
  return 2 * common + 1.5 * rarer + doubleByteScore(bytes, 'gbk');
}

/** About a tenth of the syllables of KS X 1001, which make up most of technical prose. */
const FREQUENT_HANGUL = new RegExp(
  '[가각간감값같개거검것게결경계고공과관교구그근글기길끝나난내너널넣네노는능니다단당대더데도동되된될' +
    '됨됩두드들등디때또라래램러럽런레력렬령로록료루류르른를름리린림마만맷메면명모목못무문미및바반받발' +
    '방배버번법변별보복본부분블비사산삭상색샘생서선설성세션소속송수순스습시식신실십아안않알압야약어언' +
    '업없에여역연열영예오와완외요용우운원위유으은을음의이인일읽임입있자작장재저적전정제조종주준중지진' +
    '참채처체초최추출치카커코크클키타태터테토통트티파패퍼포표프플피필하한할함합해했행현형호화확환회후]',
  'g',
);

/**
 * Every syllable is also an everyday character in GBK. Frequent ones, and spaces between words, tell
 * them apart; one syllable alone does not, and one inside a Latin word is the ÇÃ of "OPÇÃO".
 */
function koreanScore(bytes: Buffer): number {
  const text = iconv.decode(bytes, 'cp949').replace(/(?<=[a-z])[가-힣](?=[a-z])/gi, '');
  const pairs = bytes.toString('latin1').match(/[\x81-\xfe][\x41-\xfe]/g) ?? [];
  const signs = pairs.filter((pair) => /[\xa1-\xa6][\xa1-\xfe]/.test(pair)).length;
  const syllables = pairs.filter((pair) => /[\xb0-\xc8][\xa1-\xfe]/.test(pair)).length;
  const evidence = count(text, FREQUENT_HANGUL) + count(text, /[가-힣] (?=[가-힣])/g) / 2;
  return 2 * signs + 1.5 * syllables + evidence - 0.5 - count(text, /\ufffd/g);
}

/**
 * Whole words, with a vowel and in a usual case. Two letters, capitals and Ukrainian's own letters
 * may as well be everyday Chinese, so only other words count for more than their bytes.
 */
function cyrillicScore(bytes: Buffer): number {
  const runs = iconv.decode(bytes, 'windows1251').match(/[^\0-@[-`{-\x7f«»“”–—…№\xa0]+/g) ?? [];
  let score = 0;
  for (const word of runs) {
    if (/^[авикосуя]$/i.test(word)) score += 1;
    else if (!/[аеёиоуыэюяіїє]/i.test(word) || word.length < 2) continue;
    else if (/^[А-ЯЁ]?[а-яё]+$/.test(word)) score += 1.25 * word.length - 0.5;
    else if (/^([А-ЯЁІЇЄ]+|[А-ЯЁІЇЄ]?[а-яёіїє]+)$/.test(word)) score += word.length;
  }
  return score;
}

/** Kana and level 1 kanji. One kanji alone among letters is more likely the ’ of "don’t". */
function japaneseScore(bytes: Buffer): number {
  const text = bytes.toString('latin1');
  let score = 0;
  for (const run of text.matchAll(/(?:[\x81-\x9f\xe0-\xea][\x40-\x7e\x80-\xfc])+/g)) {
    const inWord =
      run[0].length === 2 && /\w[\x85\x91-\x97][a-z]/i.test(text[run.index - 1] + run[0]);
    if (inWord) continue;
    const pairs = run[0].match(/../gs) ?? [];
    score += 2 * pairs.filter((pair) => pair < '\x99').length;
  }
  const halfWidthKana = count(iconv.decode(bytes, 'shiftjis'), /[\uff66-\uff9f]/g);
  return score + halfWidthKana / 2 + doubleByteScore(bytes, 'shiftjis');
}

/** A 0x5C that ends a line right after other text is half a character far more often than a backslash. */
function doubleByteScore(bytes: Buffer, encoding: Encoding): number {
  const text = iconv.decode(bytes, encoding);
  const absorbed = count(bytes.toString('latin1'), /\\[\r\n]/g) - count(text, /\\[\r\n]/g);
  return 3 * absorbed - count(text, /\ufffd/g);
}

/** UTF-8 into which a few bytes of another code page were pasted. */
function damagedUtf8Score(bytes: Buffer): number {
  const text = bytes.toString('utf8');
  const invalid = count(text, /\ufffd/g);
  return 2 * count(text, /[\x80-\u07ff]/g) + 3 * count(text, /[\u0800-\ufffc]/g) - 2 * invalid;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}
