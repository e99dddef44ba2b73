import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FIXERS } from '../../server/src/fixes';
import { isObstacle, type Proposal } from '../../server/src/fixes/fix';
import type { Finding, RuleId } from '../../server/src/rules/finding';
import { afterEdits, checkProject, type Files } from '../support/project';
import { HAS_GCC, outputOnHost, script } from './support';

const SEED = Number(process.env.STALLSCOPE_SEED ?? 1);
const PROGRAMS = Number(process.env.STALLSCOPE_PROGRAMS ?? 12);
const RULES: RuleId[] = ['l1d-thrashing', 'l1d-capacity'];

const pick = fc.constantFrom;
const joined = (...parts: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
  fc.tuple(...parts).map((texts) => texts.join(''));

/** Every subscript stays inside its array; those through `p`, `q` and `flat` may cross rows. */
const element = fc.oneof(
  {
    weight: 6,
    arbitrary: joined(
      pick('a', 'b', 'c'),
      pick(
        '[i][j]',
        '[i][j]',
        '[i - 1][j]',
        '[i][j + 1]',
        '[i + 1][j - 1]',
        '[i - 1][j - 1]',
        '[j][i]',
      ),
    ),
  },
  {
    weight: 2,
    arbitrary: joined(
      pick('p', 'q', 'flat'),
      pick('[i * n + j]', '[i * n + j + 1]', '[(i - 1) * n + j]', '[i * N + j - 1]', '[i + j]'),
    ),
  },
  { weight: 1, arbitrary: pick('v[j]', 'v[i]', 'v[j - 1]', 'v[0]', 't', 'total') },
);
const value = joined(
  element,
  pick(' + ', ' - ', ' / 2 + '),
  fc.oneof(element, pick('i', 'j', '1')),
);
const assignment = joined(element, pick(' = ', ' = ', ' += ', ' -= '), value, pick(';'));
const statement = fc.oneof(
  { weight: 5, arbitrary: assignment },
  { weight: 1, arbitrary: joined(pick('if ('), element, pick(' > 2) '), assignment) },
  { weight: 1, arbitrary: joined(pick('blend(&'), element, pick(', '), value, pick(');')) },
);

const nest = fc
  .record({
    outer: pick('j = 1; j < N - 1; j++', 'j = 1; j < n - 1; j++', 'j = N - 2; j > 0; j--'),
    inner: pick(
      'i = 1; i < N - 1; i++',
      'i = 1; i <= n - 2; i++',
      'i = N - 2; i >= 1; i--',
      'i = 1; i < N - 1; i += 2',
    ),
    body: fc.array(statement, { minLength: 1, maxLength: 2 }),
    result: pick('', '', 'v[j]', 'c[1][j]', 'v[0]'),
  })
  .map(({ outer, inner, body, result }) => {
    const loop = `for (${inner}) {\n            ${result && 'sum += a[i][j] / 3; '}${body.join(' ')}\n        }`;
    const around = result ? `sum = 1;\n        ${loop}\n        ${result} = sum;` : loop;
    return `for (${outer}) {\n        ${around}\n    }`;
  });

const program = fc
  .record({
    type: pick('unsigned', 'float'),
    pointers: pick('flat, other', 'flat, flat + 1', 'other, other', 'other, &c[0][0]'),
    nest,
  })
  .map(({ type, pointers, nest }): Files => ({
    'link.cmd': script({ IRAM: [0, 0x40000] }).replaceAll('0xE000', '0x800'),
    'main.c': `#include <stdio.h>
#define N 64
typedef ${type} T;
T a[N][N];
T b[N][N];
T c[N][N];
T flat[N * N], other[N * N], v[N], total;
static void blend(T *to, T x) { *to = *to / 2 + x; }
static T kernel(T *p, T *q, int n)
{
    int i, j;
    T sum, t = 0;
    ${nest}
    return t;
}
static void show(T x) { printf("%.9g ", (double)x); }
int main(void)
{
    int i, j;
    for (i = 0; i < N; i++)
        for (j = 0; j < N; j++) {
            a[i][j] = (i * 7 + j * 3) % 13; b[i][j] = (i + j * 5) % 11; c[i][j] = (i * j) % 5;
            flat[i * N + j] = (i + j) % 9; other[i * N + j] = (i ^ j) % 6;
        }
    show(kernel(${pointers}, N));
    show(total);
    for (i = 0; i < N; i++)
        for (j = 0; j < N; j++) {
            show(a[i][j]); show(b[i][j]); show(c[i][j]); show(flat[i * N + j]); show(other[i * N + j]); show(v[i]);
        }
    return 0;
}
`,
  }));

/** The first proposal of each fixer for the kernel's inner loop, whether or not it would save cycles. */
async function proposalsFor(files: Files): Promise<Proposal[]> {
  const { analysis } = await checkProject(files, { settings: { target: 'c6713' } });
  const loop = analysis.loops.filter((each) => each.function.includes('kernel')).at(-1)!;
  return FIXERS.flatMap((fixer) => {
    const rule = RULES.find((each) => fixer.rules.includes(each));
    if (!rule) return [];
    const stalls = { avoidable: 0, pass: 'first' as const, covers: [] };
    const finding: Finding = {
      rule,
      severity: 'warning',
      span: loop.site.span,
      message: '',
      related: [],
      symbols: ['a', 'b', 'c'],
      stalls,
    };
    return (
      [...fixer.propose(finding, analysis)].find((each): each is Proposal => !isObstacle(each)) ??
      []
    );
  });
}

describe.skipIf(!HAS_GCC)('seeded random programs (skipped without gcc)', () => {
  it('print the same after every edit that a fixer proposes', async () => {
    const kinds = new Set<string>();
    for (const files of fc.sample(program, { seed: SEED, numRuns: PROGRAMS })) {
      const expected = outputOnHost(files);
      for (const { title, edits } of await proposalsFor(files)) {
        const fixed = afterEdits(files, edits);
        kinds.add(title.split(' ')[0]);
        expect(outputOnHost(fixed) === expected, `${title}\n${fixed['main.c']}`).toBe(true);
      }
    }
    expect([...kinds]).toEqual(expect.arrayContaining(['Interchange', 'Run', 'Pad']));
  });
});
