import fc from 'fast-check';

/** Regular nests of three loops, large enough against small caches for every shortcut to fire. */

const ARRAYS = ['a', 'b', 'c'];
const ITERATIONS = 40_000;

const access = fc.record({
  array: fc.nat(ARRAYS.length - 1),
  write: fc.constantFrom(false, false, true),
  offset: fc.constantFrom(0, 0, 1, 2, 7, 100),
  /** Whether it stands in the innermost loop, or in the one around that. */
  innermost: fc.constantFrom(true, true, false),
});

const array = fc.record({
  type: fc.constantFrom('char', 'short', 'int', 'int', 'double'),
  external: fc.boolean(),
  outer: fc.constantFrom(0, 0, 1, 1, 2, 16, 24, 64, -32, 100),
  /** The outer index. Some repeat in rounds, and the last three only seem to. */
  wave: fc.oneof(
    { weight: 2, arbitrary: fc.constant('i') },
    fc.constantFrom(
      'i / 3',
      'i >> 1',
      'i % 5',
      'i & 7',
      '(i - 90) % 4',
      '(unsigned char)i % 3',
      'i * 2654435761u % 3',
    ),
  ),
  middle: fc.constantFrom(0, 0, 1, 1, 2, 16, 50, -1),
  inner: fc.constantFrom(0, 1, 1, 1, 2, -1, 64, 80),
});

const nest = fc.record({
  arrays: fc.tuple(array, array, array),
  accesses: fc.array(access, { minLength: 1, maxLength: 5 }),
  middleTrips: fc.constantFrom(1, 1, 3, 5, 16, 70),
  innerTrips: fc.constantFrom(3, 8, 16, 33, 100, 300),
  form: fc.constantFrom('plain', 'plain', 'called', 'triangular', 'branching', 'halved'),
  passes: fc.constantFrom(1, 1, 4),
});

type Nest = typeof nest extends fc.Arbitrary<infer Value> ? Value : never;

export function randomNests(seed: number, count: number): string[] {
  return fc.sample(fc.noBias(nest), { seed, numRuns: count }).map(sourceOf);
}

function sourceOf({ arrays, accesses, middleTrips, innerTrips, form, passes }: Nest): string {
  const outerTrips = Math.ceil(ITERATIONS / passes / middleTrips / innerTrips);
  const reach = arrays.map(
    ({ outer, middle, inner }) =>
      Math.abs(outer) * outerTrips + Math.abs(middle) * middleTrips + Math.abs(inner) * innerTrips,
  );
  const starts = arrays.map(
    ({ outer, wave }, k) => `${ARRAYS[k]} + ${reach[k]} + ${outer} * (int)(${wave})`,
  );
  const pointers = arrays.map(({ type }, k) => `${type} *p${k}`);
  const statements = (innermost: boolean): string =>
    accesses
      .filter((each, index) => (each.innermost || index === 0) === innermost)
      .map(({ array: k, write, offset }) => {
        const inner = innermost ? arrays[k].inner : 0;
        const element = `p${k}[${arrays[k].middle} * j + ${inner} * ${form === 'halved' ? '(k / 2)' : 'k'} + ${offset}]`;
        return write ? `${element} = sum;` : `sum += ${element};`;
      })
      .join(' ');
  const body = `int j, k, sum = 0;
    for (j = 0; j < ${middleTrips}; j++) {
      for (k = ${form === 'triangular' ? `j % ${innerTrips}` : 0}; k < ${innerTrips}; k++) { ${statements(true)} }
      ${form === 'branching' ? 'if (j % 3 != 1)' : ''} { ${statements(false)} }
    }
    total = sum;`;
  const inline = `${pointers.map((pointer, k) => `${pointer} = ${starts[k]};`).join(' ')} ${body}`;
  // Reading everything again shows whether the shortcuts left the right lines and histories.
  const again = ARRAYS.map(
    (name, k) => `for (i = ${2 * reach[k]}; i >= 0; i -= 24) total += ${name}[i];`,
  );
  return `${arrays.map((each, k) => declaration(each, ARRAYS[k], 2 * reach[k] + 101)).join('\n')}
    int total;
    void work(${pointers.join(', ')}) { ${body} }
    int main(void) {
      int pass, i;
      for (pass = 0; pass < ${passes}; pass++)
        for (i = 0; i < ${outerTrips}; i++) { ${form === 'called' ? `work(${starts.join(', ')});` : inline} }
      ${again.join('\n')}
      return 0;
    }`;
}

function declaration(
  { type, external }: Nest['arrays'][number],
  name: string,
  length: number,
): string {
  const isLarge = length > 2000;
  return `${external || isLarge ? '__attribute__((section(".ddr")))' : ''} ${type} ${name}[${length}];`;
}
