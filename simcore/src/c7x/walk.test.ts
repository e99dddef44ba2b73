import { describe, expect, it } from 'vitest';
import { decode, type Fields } from './template';
import { Walk } from './walk';

const WORDS = { ELETYPE: 2, VECLEN: 4 };

/** Each advance as [address, elements], from a base of `base`. */
function advances(fields: Fields, base = 0): [number, number][] {
  const [template] = decode(fields, 64);
  const walk = new Walk(template);
  return Array.from({ length: walk.length }, () => {
    const advance: [number, number] = [
      walk.addressFrom(base, template.elementBytes ?? 1),
      walk.active,
    ];
    walk.advance();
    return advance;
  });
}

describe('a template', () => {
  it('counts and steps in elements', () => {
    const found = advances({ ...WORDS, DIMFMT: 1, ICNT0: 40, ICNT1: 3, DIM1: 64 });
    expect(found.map(([address]) => address)).toEqual([0, 64, 128, 256, 320, 384, 512, 576, 640]);
    expect(found.map(([, elements]) => elements)).toEqual([16, 16, 8, 16, 16, 8, 16, 16, 8]);
  });

  it('ignores the dimensions above its format, known or not', () => {
    const fields = { ...WORDS, ICNT0: 32, ICNT1: NaN, DIM1: NaN };
    expect(advances(fields)).toHaveLength(2);
    expect(decode(fields, 64)[1]).toEqual([]);
    expect(decode({ ...fields, DIMFMT: 1 }, 64)[1]).toEqual(['ICNT1', 'DIM1']);
  });

  it('takes no more than fit a vector once they are promoted', () => {
    expect(advances({ ELETYPE: 0, VECLEN: 6, PROMOTE: 2, ICNT0: 32 })).toEqual([
      [0, 16],
      [16, 16],
    ]);
  });

  it('narrows its rows to what is left of a strip', () => {
    const strip = {
      ...WORDS,
      DIMFMT: 1,
      ICNT0: 16,
      ICNT1: 4,
      DIM1: 16,
      DECDIM1: 1,
      DECDIM1_WIDTH: 40,
    };
    expect(advances(strip).map(([, elements]) => elements)).toEqual([16, 16, 8, 0]);
  });

  it('wraps in a circular block, and says that this is approximate', () => {
    const circular = { ...WORDS, ICNT0: 48, AM0: 1, CBK0: 0 };
    expect(advances(circular, 1024 + 448).map(([address]) => address)).toEqual([1472, 1024, 1088]);
    expect(decode(circular, 64)[0].approximateModes).toEqual(['circular addressing']);
  });

  it('delivers a column of 16 rows with each transposed advance', () => {
    const fields = { ...WORDS, DIMFMT: 1, TRANSPOSE: 3, ICNT0: 3, ICNT1: 16, DIM1: 100 };
    expect(advances(fields)).toEqual([
      [0, 1],
      [4, 1],
      [8, 1],
    ]);
    expect(decode(fields, 64)[0].rows).toEqual({ count: 16, step: 100 });
  });
});
