import fc from 'fast-check';
import { expect, it } from 'vitest';
import { memoryWorkspace } from '../project/workspace';
import { preprocess } from './preprocess';

const CASES = Number(process.env.FUZZ_CASES ?? 3000);

const DIRECTIVES = 'define undef if ifdef ifndef elif else endif include pragma error'.split(' ');
const FRAGMENTS = [
  ...DIRECTIVES.map((name) => `\n#${name} `),
  ...['\n#define A ', '\n#define F(x) ', '\n#define V(x,...) ', '\n#include "h.h"\n', '\n#if A'],
  ...'A F F( V( x __VA_ARGS__ __LINE__ defined _Pragma( once constructor __proto__'.split(' '),
  ...'( ) ) , # ## ... " "s" \' < > / % << ? : - 0 1 0x 1e+ 09 \\ /* */ // L é \0'.split(' '),
  ...[' ', ' ', '\n', '\n', '\r', '\\\n', '\\\r\n', '1,2,3,4,5,6,7,8,9,'.repeat(2)],
  ...['// stallscope-assume ', '/* stallscope-ignore'],
];
const soup = fc
  .array(fc.constantFrom(...FRAGMENTS), { maxLength: 60, size: 'max' })
  .map((parts) => parts.join(''));

function check(main: string, header: string, language: 'c' | 'linker'): void {
  const sources = memoryWorkspace({ 'a.c': main, 'h.h': header });
  const { text, map, pragmas, problems, annotations } = preprocess('/project/a.c', {
    sources,
    language,
  });
  const spans = [...pragmas, ...problems, ...annotations].map(({ span }) => span);
  for (const { index, 0: word } of text.matchAll(/\w+|\S/g)) {
    const span = map.spanOf(index, index + word.length);
    spans.push(span, map.spanOf(0, index + 1));
    if (language === 'c' && map.isLiteral(index, index + word.length)) {
      expect(sources.read(span.file)!.text.slice(span.start, span.end)).toBe(word);
    }
  }
  const outside = spans.filter(
    ({ file, start, end }) => start < 0 || end < start || end > sources.read(file)!.text.length,
  );
  expect(outside).toEqual([]);
  // The second run reads cached tokens.
  expect(preprocess('/project/a.c', { sources, language }).text).toBe(text);
}

it('survives any text, and maps what it calls literal to the same words', () => {
  const language = fc.constantFrom('c', 'linker');
  fc.assert(fc.property(soup, soup, language, check), { seed: 1, numRuns: CASES });
});
