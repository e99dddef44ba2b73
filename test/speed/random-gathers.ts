import fc from 'fast-check';

const ARRAYS = ['near8', 'near32', 'far16', 'far64'];

const array = fc.constantFrom(...ARRAYS);
/** The last ones become unknown: through memory, and by a division by zero. */
const index = fc.constantFrom(
  'state >> 20',
  '(state >> 8) % 3001',
  'i & 4095',
  '(i / 3 + walk) & 4095',
  'order[i & 255]',
  '(unsigned short)(walk * 7) >> 4',
  '(int)(wide >> 52)',
  'mixed[i & 63] & 4095',
  '(4000 / (walk & 1023)) & 4095',
);
const element = fc.tuple(array, index).map(([name, at]) => `${name}[${at}]`);
const statement = fc.oneof(
  element.map((each) => `sum += ${each};`),
  element.map((each) => `${each}++;`),
  fc.tuple(element, element).map(([to, from]) => `if (state & 64) ${to} = ${from};`),
  index.map((at) => `sum += (state & 256 ? near32 : other32)[${at}];`),
  index.map((at) => `order[walk & 255] = ${at};`),
  fc.constantFrom('walk -= 3;', 'walk += state >> 29;', 'if (walk % 5 == 0) continue;'),
);

/** A loop that is not affine, and runs long enough to get code of its own. */
export function randomGather(seed: number): string {
  const shape = fc.record({
    statements: fc.array(statement, { minLength: 2, maxLength: 6 }),
    trips: fc.constantFrom(20, 300, 30_000),
  });
  const [{ statements, trips }] = fc.sample(shape, { seed, numRuns: 1 });
  return `char near8[4096];
int near32[4096], other32[4096];
__attribute__((section(".ddr"))) short far16[4096];
__attribute__((section(".ddr"))) double far64[4096];
unsigned short order[256], mixed[64];
volatile unsigned short port;
int main(void) {
  unsigned state = 1; unsigned long long wide = 1; int pass, i, walk = 5, sum = 0;
  for (i = 0; i < 256; i++) order[i] = i * 13;
  for (i = 0; i < 64; i++) mixed[i] = i % 16 ? i * 50 : port;
  for (pass = 0; pass < ${30_000 / trips}; pass++)
    for (i = 0; i < ${trips}; i++) {
      state = state * 69069 + 1;
      wide = wide * 6364136223846793005ull + 1;
      ${statements.join('\n      ')}
    }
  return sum;
}`;
}
