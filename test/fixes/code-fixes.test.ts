import { describe, expect, it } from 'vitest';
import { blockLoops } from '../../server/src/fixes/code/block';
import { interchangeLoops } from '../../server/src/fixes/code/interchange';
import type { Fixer, Proposal } from '../../server/src/fixes/fix';
import { afterEdits, checkProject, type Files } from '../support/project';
import { downColumns, matrixProgram, twoStages } from './loop-programs';
import { HAS_GCC, outputOnHost, script, withFix } from './support';

/** Its L1D holds 128 lines, so a column of 150 rows does not fit and the programs stay small. */
const ON_C6713 = { settings: { target: 'c6713' } };

function project(source: string): Files {
  return {
    'main.c': source,
    'link.cmd': script({ IRAM: [0, 0x40000] }).replaceAll('0xE000', '0x800'),
  };
}

function matrices(nest: string, type = 'short', functions = ''): Files {
  return project(matrixProgram(nest, { type, size: type === 'short' ? 150 : 139, functions }));
}

async function fixedText(files: Files, title: RegExp): Promise<string> {
  const outcome = await withFix(files, title, ON_C6713);
  if (!outcome) throw new Error(`No such fix. ${await reasons(files)}`);
  if (HAS_GCC) expect(outputOnHost(outcome.files)).toBe(outputOnHost(files));
  return outcome.files['main.c'];
}

/** For an edit that is right but that the proof would find no faster on this small device. */
async function proposedText(files: Files, fixer: Fixer): Promise<string> {
  const { findings, analysis } = await checkProject(files, ON_C6713);
  const [proposal] = fixer.propose(
    findings.find(({ stalls }) => stalls)!,
    analysis,
  );
  const fixed = afterEdits(files, (proposal as Proposal).edits);
  if (HAS_GCC) expect(outputOnHost(fixed)).toBe(outputOnHost(files));
  return fixed['main.c'];
}

async function reasons(files: Files): Promise<string> {
  const check = await checkProject(files, ON_C6713);
  return check.findings.map(check.whyNoFix).join('\n');
}

const COLUMN_SUMS =
  'for (j = 0; j < N; j++) {\n    sum = 0;\n    for (i = 0; i < N; i++)\n        sum += a[i][j];\n    v[j] = sum;\n}';

function scaling(parameters: string, body = 'y[i * n + j] = x[i * n + j] * 2;'): string {
  return `void scale(${parameters}, int n)\n{\n    int i, j;\n${downColumns(body, 0, 'n')}\n}`;
}

describe('interchange', () => {
  it.each([
    ['independent elements', downColumns('c[i][j] = a[i][j] + b[i][j];')],
    ['an integer sum', downColumns('t += a[i][j];')],
    ['dependences along each loop', downColumns('a[i][j] = a[i - 1][j] + a[i][j - 1];', 1)],
    ['a temporary', downColumns('{ k = a[i][j]; c[i][j] = k * k; }')],
  ])('swaps the headers with %s', async (_, nest) => {
    expect(await fixedText(matrices(nest), /^Interchange/)).toMatch(
      /for \(i = [01]; i < N; i\+\+\)\n {8}for \(j = [01]; j < N; j\+\+\)\n {12}\S/,
    );
  });

  it('takes rows of a variable length apart', async () => {
    const files = matrices('scale(&a[0][0], &c[0][0], N);', 'short', scaling('short *x, short *y'));
    expect(await fixedText(files, /^Interchange/)).toContain(
      'for (i = 0; i < n; i++)\n    for (j = 0; j < n; j++)',
    );
  });

  it('sums each column where it will be stored, in the same order', async () => {
    expect(await proposedText(matrices(COLUMN_SUMS, 'float'), interchangeLoops))
      .toContain(`    for (j = 0; j < N; j++)
        v[j] = 0;
    for (i = 0; i < N; i++)
        for (j = 0; j < N; j++)
            v[j] += a[i][j];
`);
  });
});

describe('blocking', () => {
  it('cures a transposition, which no order can', async () => {
    const text = await fixedText(matrices(downColumns('c[j][i] = a[i][j];')), /in blocks of/);
    expect(text).toContain('for (i = i_block; i < (i_block + 64 < N ? i_block + 64 : N); i++)');
  });

  it('cures a corner turn in DDR, whose capacity misses were there before', async () => {
    const files = {
      'main.c': `#pragma DATA_SECTION(in, ".ddr")
#pragma DATA_SECTION(out, ".ddr")
struct { float re, im; } in[2200][2500], out[2500][2200];
int main(void) {
    int frame, i, j;
    for (frame = 0; frame < 4; frame++)
        for (i = 0; i < 2200; i++)
            for (j = 0; j < 2500; j++) out[j][i] = in[i][j];
    return 0;
}`,
      'link.cmd': script({ L2: [0x800000, 0x40000], DDR: [0x80000000, 2 ** 28] }, '.ddr > DDR'),
    };
    const cacheable = [{ origin: 0x80000000, length: 2 ** 28 }];
    const settings = { target: 'c6678', cache: { l2: 262144 }, cacheable };
    const outcome = await withFix(files, /in blocks of/, { settings });
    const stallsOf = (check = outcome!.before) => check.report().entries[0].stalls.total;
    expect(outcome?.before.findings[0].rule).toBe('write-buffer-stall');
    expect(stallsOf(outcome?.after)).toBeLessThan(stallsOf() / 4);
  });

  it('carries a floating-point sum from block to block', async () => {
    expect(await proposedText(matrices(COLUMN_SUMS, 'float'), blockLoops)).toContain(
      'sum = i_block == 0 ? 0 : v[j];',
    );
  });
});

describe('loops that must keep their order', () => {
  it.each([
    [
      'a floating-point sum',
      matrices(downColumns('t += a[i][j];'), 'float'),
      'floating-point operations on t',
    ],
    [
      'a sum in memory',
      matrices(downColumns('v[0] += a[i][j];'), 'float'),
      'floating-point updates of v',
    ],
    [
      'a diagonal dependence',
      matrices(downColumns('a[i][j] = a[i - 1][j + 1];', 1, 'N - 1')),
      'updates of a',
    ],
    ['a recurrence', matrices(downColumns('t = t * 3 + a[i][j];')), 't carries a value'],
    ['a running index', matrices(downColumns('{ t ^= a[i][j] * k; k++; }')), 'k carries a value'],
    ['the last match', matrices(downColumns('if (a[i][j] == 2) t = i - j;')), 't carries a value'],
    [
      'a triangle',
      matrices('for (j = 0; j < N; j++)\n    for (i = j / 9; i < N; i++)\n        t += a[i][j];'),
      'bounds of i change',
    ],
    [
      'a start value from the column before',
      matrices(
        'for (j = 0; j < N; j++) {\n    v[j] = t;\n    for (i = 0; i < N; i++)\n        t = a[i][j];\n}',
      ),
      't carries a value',
    ],
    [
      'an early exit',
      matrices(downColumns('{ t += a[i][j]; if (a[i][j] > 99) break; }')),
      'holds a break',
    ],
    ['output', matrices(downColumns('printf("%d", a[i][j]);')), 'calls printf'],
    [
      'pointers to one array',
      matrices('scale(&a[1][0], &a[0][1], N - 1);', 'short', scaling('short *x, short *y')),
      'may be the same memory',
    ],
  ])('%s', async (_, files, reason) => {
    expect(await reasons(files)).toContain(reason);
  });
});

describe('splitting a loop that overflows L1P', () => {
  it('follows pointers into the calls', async () => {
    const files = project(
      twoStages('between[i] = first(in[i]);\nstage(&between[i - 1], &out[i]);'),
    );
    expect(await fixedText(files, /^Split the loop over i into 2 loops/)).toContain(
      'first(in[i]);\n    }\n    for (i = 1; i < 63; i++) {\n        stage(',
    );
  });

  it.each([
    ['one buffer for all iterations', 'last = first(in[i]);\nstage(&last, &out[i]);'],
    ['feedback', 'between[i] = first(out[i - 1]);\nstage(&between[i], &out[i]);'],
  ])('is withheld with %s', async (_, body) => {
    expect(await reasons(project(twoStages(body)))).toContain('The loop cannot be split');
  });
});

describe('touching a buffer', () => {
  it('reads it where its name is known, outside the loop that calls the kernel', async () => {
    const source = `#include <stdio.h>
short out[8000];
void put(short *p, int k) { int i; for (i = 0; i < 400; i++) p[i * 20 + k] = i; }
int main(void)
{
    int k;
    for (k = 0; k < 20; k++)
        put(out, k);
    printf("%d\\n", out[777]);
    return 0;
}
`;
    const { files, after } = (await withFix({ 'main.c': source }, /^Touch out first/))!;
    expect(files['main.c']).toContain(
      '(void)((volatile char *)&out)[touched];\n    }\n    for (k = 0;',
    );
    expect(after.findings).toEqual([]);
    if (HAS_GCC) expect(outputOnHost(files)).toBe('38\n');
  });

  const filling = `void put(short *p, int k) { int i; for (i = 0; i < 400; i++) p[i * 20 + k] = i; }
int main(void)
{
    int k;
    for (k = 0; k < 20; k++)
        put(out, k);
    return out[777];
}
`;

  it.each([
    // 8,000 shorts are 16,000 bytes, and sizeof does not compile before the length is given.
    ['16000', { 'main.c': `extern short out[];\n${filling}`, 'out.c': 'short out[8000];\n' }],
    [
      'sizeof out',
      {
        'main.c': `static short out[8000];\n${filling}`,
        'other.c': 'extern short out[];\nint first(void) { return out[0]; }\n',
      },
    ],
  ])('measures it as %s by its own declarations (%#)', async (bytes, given) => {
    const outcome = await withFix(given, /^Touch out first/);
    expect(outcome?.files['main.c']).toContain(`touched < ${bytes};`);
  });
});
