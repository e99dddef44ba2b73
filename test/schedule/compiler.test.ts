import { describe, expect, it } from 'vitest';
import { parsePipelineReports } from '../../server/src/access/schedule/pipeline-reports';
import { SourceFile } from '../../server/src/project/source';
import type { ReportedEstimate } from '../../server/src/service/report';
import { checkProject, type Files, type TestOptions } from '../support/project';

const ARRAYS = 'short x[1030], y[1030]; float f[1030]; int gain; volatile int port;';

async function loopOf(
  kernel: string,
  options?: TestOptions,
  others?: Files,
): Promise<ReportedEstimate> {
  const source = `${ARRAYS}\n${kernel}\nint main(void) { return kernel(x, y, 1024); }`;
  const check = await checkProject({ 'main.c': source, ...others }, options);
  return check.report().loops[0];
}

function over(body: string, count = '1024', pointer = 'short *', promises = ''): string {
  return `int kernel(${pointer} p, ${pointer} q, int n) { int i, s = 0; ${promises}
    for (i = 0; i < ${count}; i++) ${body}
    return s; }`;
}

const ALIGNED = '_nassert((int)p % 8 == 0 && ((int)q & 7) == 0);\n#pragma MUST_ITERATE(8, , 8)\n';

const PAIRS = `struct Pair { int a, b; } pairs[1024], pair; volatile struct Pair fifo;
  struct { volatile int done; int count; } status, latest;`;

describe('accesses', () => {
  it.each([
    ['widens aligned arrays to doublewords', over('s += x[i] * y[i];'), 2 * 256, 0],
    ['does the passes left over one by one', over('s += x[i] * y[i];', '1027'), 2 * 256 + 6, 0],
    ['widens nothing without a trip count', over('s += p[i] * q[i];', 'n'), 2048, 0],
    [
      'follows _nassert and MUST_ITERATE',
      over('s += p[i] * q[i];', 'n', 'short *', ALIGNED),
      512,
      0,
    ],
    ['hoists an invariant', over('q[i] = p[i] * gain;', 'n', 'short *restrict'), 1025, 1024],
    ['keeps an accumulator in a register', over('gain += p[i];', 'n'), 1025, 1],
    ['reuses the next element', over('s += p[i] * p[i + 1];', 'n'), 1025, 0],
    ['reloads what a store may change', over('q[i] = p[i] + p[i + 1];', 'n'), 2048, 1024],
    ['makes every volatile access', over('s += port + port;'), 2048, 0],
    // A pair is two words, and two that are not volatile go as one doubleword.
    ['makes every store to a volatile structure', PAIRS + over('fifo = pairs[i];'), 1024, 2048],
    ['makes every load of a volatile structure', PAIRS + over('pairs[i] = fifo;'), 2048, 1024],
    ['makes every copy of a volatile member', PAIRS + over('latest = status;'), 2048, 2048],
    ['hoists a structure that is not volatile', PAIRS + over('pairs[i] = pair;'), 2, 1024],
    ['merges equal stores', over('if (x[i] > 9) y[i] = 9; else y[i] = x[i];', 'n'), 1024, 1024],
  ])('%s', async (_, kernel, reads, writes) => {
    expect((await loopOf(kernel)).l1d).toMatchObject({ reads, writes });
  });

  it.each([
    'y[i] = x[i + 3] - x[i];',
    's += x[1029 - i] * y[i];',
    'f[i + 1] = f[i] * 0.5f + x[i];',
    's += x[2 * (i >> 1)] + y[i + 1];',
  ])('reads the same lines as source order in %s', async (body) => {
    const kernel = over(body, '1021');
    const [compiled, written] = [
      await loopOf(kernel),
      await loopOf(kernel, { schedule: 'source' }),
    ];
    // A value that one pass stores and the next reads back is not read at all.
    const unread = body.startsWith('f') ? (1021 * 4) / 64 : 0;
    expect(Math.abs(written.l1d.compulsory - unread - compiled.l1d.compulsory)).toBeLessThan(
      unread ? 2 : 1,
    );
  });
});

describe('cycles a pass', () => {
  it.each([
    // Load 5, add 1, store 1.
    ['waits for a store that may alias', over('q[i] = p[i] + 1;', 'n'), 'c6678', 7],
    // Two words in and two out, at two accesses a cycle.
    [
      'pipelines the copy of a small structure',
      `struct { float re, im; } a[1024], b[2048];
      int kernel(short *p, short *q, int n) { for (int i = 0; i < n; i++) b[2 * i] = a[i]; return 0; }`,
      'c6201',
      2,
    ],
    ['is freed by restrict', over('q[i] = p[i] + 1;', 'n', 'short *restrict'), 'c6678', 1],
    // ADD 1, EXT 1.
    [
      'extends a short counter',
      'short k; int kernel() { for (k = 0; k < 1024; k++) y[k] = 0; return 0; }',
      'c6678',
      2,
    ],
    // MPYSP 4, ADDSP 4.
    ['follows a recurrence', over('f[i + 1] = f[i] * 0.5f + 1.0f;'), 'c6748', 8],
  ])('%s', async (_, kernel, target, cycles) => {
    const { executeCycles } = await loopOf(kernel, { settings: { target } });
    expect(executeCycles / 1024).toBeCloseTo(cycles, 1);
  });

  it('has a range that reaches from the widened loop to the plain one', async () => {
    const { executeCycles, scheduleRange } = await loopOf(over('s += p[i] * q[i];', 'n'));
    expect(scheduleRange?.executeCycles).toEqual([Math.round(executeCycles / 4), executeCycles]);
  });

  it('keeps locals on the stack without optimisation', async () => {
    const spec = `<projectSpec><project name="p" device="TMS320C6678" compilerBuildOptions="-Ooff">
      <file path="main.c"/><file path="link.cmd"/></project></projectSpec>`;
    const loop = await loopOf(over('s += x[i];'), {}, { 'p.projectspec': spec });
    expect(loop.l1d.writes).toBe(2 * 1024);
    expect(loop.executeCycles).toBeGreaterThan(20 * 1024);
  });
});

describe('software pipeline reports', () => {
  const listing = `  12   ;*   SOFTWARE PIPELINE INFORMATION
  13   ;*      Loop found in file               : ..\\src\\Main.c
  14   ;*      Loop source line                 : 3
  15   ;*      Loop Unroll Multiple             : 2x
  16   ;*         ii = 4  Did not find schedule
  17   ;*         ii = 5  Schedule found with 3 iterations in parallel
  18   ;*${'-'.repeat(40)}*
  19   ;*   SOFTWARE PIPELINE INFORMATION
  20   ;*      Disqualified loop: Loop contains a call
`.replaceAll('\n', '\r\n');

  it('are read from a listing', () => {
    expect(parsePipelineReports(new SourceFile('/p/main.lst', listing))).toEqual([
      { file: 'main.c', line: 3, ii: 5, unroll: 2 },
    ]);
  });

  it('take the place of the estimate', async () => {
    const { executeCycles } = await loopOf(over('s += x[i];'), {}, { 'main.lst': listing });
    expect(executeCycles / 1024).toBeCloseTo(2.5, 1);
  });
});
