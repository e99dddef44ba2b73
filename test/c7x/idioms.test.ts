import { describe, expect, it } from 'vitest';
import { afterEdits, verdicts } from '../support/project';
import { checkC7x, filesOf, hoverOn, loopOf, placed } from './support';

const COMPILED = { schedule: 'compiler' } as const;

/** Streams `from`, of 32-bit elements, and stores each vector to `to`, which lies just behind it. */
function streaming(length: number, fields: string, advances: number): string {
  return `${placed('.l2', `int from[${length}]`)}${placed('.l2', 'int to[1024]', 64)}
int main(void) {
  __SE_TEMPLATE_v1 shape = __gen_SE_TEMPLATE_v1();
  shape.ELETYPE = __SE_ELETYPE_32BIT;
  shape.VECLEN = __SE_VECLEN_16ELEMS;
  ${fields}
  __SE0_OPEN(from, shape);
  for (int i = 0; i < ${advances}; i++) ((int16 *)to)[i] = __SE0ADV(int16);
  __SE0_CLOSE();
  return 0;
}`;
}

describe('an update in place', () => {
  it.each(['x[i] *= 3', 'counter++'])('%s does not meet itself in a bank', async (update) => {
    const source = `${placed('.l2', 'int x[2048]')}volatile int counter;
int main(void) { for (int i = 0; i < 2048; i++) ${update}; return 0; }`;
    const check = await checkC7x(source, COMPILED);
    expect(loopOf(check, 'i < 2048').bankStalls).toBe(0);
    expect(verdicts(check)).toEqual([]);
  });
});

describe('a stream that reads on into the array that the loop writes', () => {
  it('is one overrun, and no store into the stream', async () => {
    const check = await checkC7x(streaming(256, 'shape.ICNT0 = 512;', 32));
    expect(verdicts(check)).toEqual(['warning stream-hazard']);
    expect(check.findings[0].message).toContain('reaches 1 KB outside from');
  });

  it('is quiet where a transposition rounds 20 rows up to 32, and shows the template as written', async () => {
    const fields = `shape.TRANSPOSE = __SE_TRANSPOSE_32BIT; shape.DIMFMT = __SE_DIMFMT_3D;
  shape.ICNT0 = 8; shape.ICNT1 = 16; shape.DIM1 = 8; shape.ICNT2 = 2; shape.DIM2 = 128;`;
    const check = await checkC7x(streaming(20 * 8, fields, 16));
    expect(verdicts(check)).toEqual([]);
    expect(hoverOn(check, '__SE0_OPEN')).toContain(
      '16 advances over 8 × 16 × 2 elements of 4 bytes, in steps of 8 and 128 elements',
    );
  });
});

it('tries no move for a wrong number of advances', async () => {
  const source = streaming(256, 'shape.ICNT0 = 256;', 8).replaceAll('".l2"', '".data"');
  const check = await checkC7x(source);
  expect(verdicts(check)).toEqual(['warning stream-hazard']);
  expect(check.whyNoFix(check.findings[0])).toBeUndefined();
});

it.each([
  ['template <class T, int R, int C> T total(const T (&rows)[R][C])', 'R * C'],
  ['template <class T, int C> T total(T (*rows)[C])', '8 * C'],
  ['template <class Matrix> int total(Matrix &rows)', 'sizeof rows / 2'],
])('deduces the lengths of an array for %s', async (signature, elements) => {
  const source = `short matrix[8][48];
${signature} {
  int sum = 0;
  for (unsigned i = 0; i < ${elements}; i++) sum += rows[i / 48][i % 48];
  return sum;
}
int main() { return total(matrix); }`;
  const check = await checkC7x({ 'main.cpp': source });
  expect(loopOf(check, 'unsigned i')).toMatchObject({ l1dReads: 8 * 48, confidence: 'exact' });
});

it('moves an array of a C++ file that attributes place', async () => {
  const source = streaming(256, 'shape.ICNT0 = 256;', 16).replace(
    placed('.l2', 'int from[256]'),
    '__attribute__((section(".l1d"), aligned(128))) int from[256];',
  );
  const files = filesOf({ 'main.cpp': `#include <c7x.h>\n${source.replace(/#pragma.*/g, '')}` });
  const check = await checkC7x(files);
  expect(verdicts(check)).toEqual(['error stream-hazard']);
  const [{ edits }] = check.fixes(check.findings[0]);
  expect(verdicts(await checkC7x(afterEdits(files, edits)))).toEqual([]);
});
