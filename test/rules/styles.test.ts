import { describe, expect, it } from 'vitest';
import { buildReport } from '../../server/src/service/build-report';
import type { Check } from '../../server/src/service/check';
import { hoversOf } from '../../server/src/service/hover/hovers';
import type { Report } from '../../server/src/service/report';
import { inSection, threeStreams } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';

const C6713_SCRIPT = `MEMORY { IRAM : o = 0, l = 0x30000  SDRAM : o = 0x90000000, l = 0x1000000 }
SECTIONS { .text > IRAM  .stack > IRAM  .bss > IRAM  .far > IRAM  .cinit > IRAM  .ddr > SDRAM }`;

function checkOnC6713(source: string): Promise<Check> {
  const files = { 'main.c': source, 'link.cmd': C6713_SCRIPT };
  return checkProject(files, { settings: { target: 'c6713' } });
}

function reportOf({ analysis, findings }: Check): Report {
  return buildReport(analysis, findings, () => []);
}

describe('stalls outside loops', () => {
  const copy = (section: string): string => `#include <string.h>
${inSection(section, ['char from[8192]', 'char to[8192]'])}
void main(void)
{
    memcpy(to, from, sizeof to);
}`;

  it('reports a block copy of uncached memory on its line', async () => {
    const { diagnostics } = reportOf(await checkSource(copy('.ddr')));
    expect(diagnostics).toMatchObject([{ rule: 'uncached-access', severity: 'warning', line: 8 }]);
    expect(verdicts(await checkSource(copy('.far')))).toEqual([]);
  });

  const filter = (taps: number): string => `short x[${taps + 64}], h[${taps}], y[64];
void DSP_fir_r8(const short *, const short *, short *, int, int);
void main(void) { DSP_fir_r8(x, h, y, ${taps}, 64); }`;

  it('reports a library filter whose taps and samples outgrow L1D', async () => {
    expect(verdicts(await checkOnC6713(filter(4000)))).toEqual(['warning l1d-capacity']);
    expect(verdicts(await checkOnC6713(filter(512)))).toEqual([]);
  });

  const handler = (section: string, kind: string): string => `
${inSection(section, ['float s[6]', 'float c[6]'])}
volatile float out;
${kind}(void) { out = c[0] * s[0] + c[1] * s[1] + c[2] * s[2] + c[3] * s[3] + c[4] * s[4]; }`;

  it('reports an interrupt handler, but not code that runs once', async () => {
    const interrupt = 'void main(void) {}\ninterrupt void sample';
    expect(verdicts(await checkOnC6713(handler('.ddr', interrupt)))).toEqual([
      'warning uncached-access',
    ]);
    expect(verdicts(await checkOnC6713(handler('.far', interrupt)))).toEqual([]);
    expect(verdicts(await checkOnC6713(handler('.ddr', 'void main')))).toEqual([]);
  });

  it('names the MAR as the C6713 numbers it', async () => {
    // Four registers to a chip enable: CE1 starts at the fifth.
    expect((await checkOnC6713(copy('.ddr'))).findings[0].message).toContain('(MAR4)');
  });
});

describe('write-buffer-stall', () => {
  const filled = (body: string): string => `struct { float re, im; } z[2000];
int a[2000], b[2000], c[2000];
void main(void) { int i; ${body} }`;
  const each = (statement: string): string => `for (i = 0; i < 2000; i++) { ${statement} }`;

  it('takes stores to every member of a structure for consecutive', async () => {
    expect(verdicts(await checkOnC6713(filled(each('z[i].re = 1; z[i].im = 0;'))))).toEqual([]);
    expect(verdicts(await checkOnC6713(filled(each('z[i].im = 0;'))))).toEqual([
      'warning write-buffer-stall',
    ]);
  });

  it('finds streams that break up each other’s merging', async () => {
    const stores = ['a[i] = i;', 'b[i] = i;', 'c[i] = i;'];
    const repeated = (loops: string): string =>
      filled(`int k; for (k = 0; k < 4; k++) { ${loops} }`);
    const check = await checkSource(repeated(each(stores.join(' '))));
    expect(verdicts(check)).toEqual(['warning write-buffer-stall']);
    expect(check.findings[0].message).toContain('take turns');
    expect(verdicts(await checkSource(repeated(stores.map(each).join('\n'))))).toEqual([]);
    // Run once, it only initialises.
    expect(verdicts(await checkSource(filled(each(stores.join(' ')))))).toEqual([]);
  });

  const chain = (before: string): string => `int x[500], y[500], total;
void touch(const void *, int);
void main(void)
{
    int i, sum = 0;
    ${before}
    for (i = 0; i < 500; i++) y[i] = x[i] + 3;
    for (i = 0; i < 500; i++) sum += y[i] * y[i];
    total = sum;
}`;

  it('finds an output that is read back, unless it is touched first', async () => {
    expect(verdicts(await checkOnC6713(chain('')))).toEqual(['warning write-buffer-stall']);
    expect(verdicts(await checkOnC6713(chain('touch(y, sizeof y);')))).toEqual([]);
  });
});

describe('l1d-bank-conflict', () => {
  it('is silent on a filter, whose samples slide through every bank', async () => {
    const check = await checkSource(`float x[1087], h[64], y[1024];
void fir(const float *restrict x, const float *restrict h, float *restrict y)
{
    int i, j;
    for (j = 0; j < 1024; j++) { float s = 0; for (i = 0; i < 64; i++) s += x[i + j] * h[i]; y[j] = s; }
}
void main(void) { fir(x, h, y); }`);
    // One start in eight puts x[i + j] in the bank of h[i].
    expect(reportOf(check).entries[0].stalls.bank / ((1024 * 64) / 8)).toBeCloseTo(1, 1);
    expect(verdicts(check)).toEqual([]);
  });

  it('is information where the compiler has a choice of pairs', async () => {
    const check = await checkSource(threeStreams(4096 + 16));
    expect(verdicts(check)).toEqual(['information l1d-bank-conflict']);
  });
});

describe('arrays in one structure', () => {
  it('quotes the accesses that collide', async () => {
    const check = await checkSource(`struct { float re[4096], im[4096], w[4096]; } s; float r;
void main(void) { int i; for (i = 0; i < 4096; i++) r += (s.re[i] + s.im[i]) * s.w[i]; }`);
    expect(check.findings[0].message).toContain('(s.re[i], s.im[i] and s.w[i])');
  });

  it('schedules them as it does separate arrays, but not the members of a union', async () => {
    const cycles = async (declaration: string, owner: string): Promise<number> => {
      const check = await checkSource(`${declaration};
void main(void)
{
    int i, k;
    for (k = 0; k < 4; k++) for (i = 0; i < 1000; i++) ${owner}y[i] = ${owner}x[k][i] + 5;
}`);
      return reportOf(check).loops[0].executeCycles;
    };
    const members = 'long long x[4][1000], y[1000]';
    const apart = await cycles(members, '');
    expect(await cycles(`struct { ${members}; } d`, 'd.')).toBe(apart);
    expect(await cycles(`union { ${members}; } d`, 'd.')).toBeGreaterThan(3 * apart);
  });
});

describe('what an estimate rests on', () => {
  it('lists a callee without source, in its loop and its entry only', async () => {
    const { entries, loops } = reportOf(
      await checkSource(`int a[64]; void step(void);
void main(void)
{
    int i;
    for (i = 0; i < 64; i++) step();
    for (i = 0; i < 64; i++) a[i] = i;
}`),
    );
    expect(loops.map(({ confidence }) => confidence)).toEqual(['assumed', 'exact']);
    expect(entries[0].assumptions.join()).toContain('step has no C source');
  });

  it('says that unseen start-up code may have enabled caching', async () => {
    const check = await checkSource(`${inSection('.ddr', ['int a[512]'])}
int r; void board_init(void);
void main(void) { int i; board_init(); for (i = 0; i < 512; i++) r += a[i]; }`);
    expect(verdicts(check)).toEqual(['information uncached-access']);
    expect(reportOf(check).loops[0].assumptions[0]).toContain('Start-up code');
  });

  it('keeps a block of unknown size in the memory of the heap', async () => {
    const check = await checkProject(
      {
        'main.c': `#include <stdlib.h>
volatile int n; int r;
void main(void) { int i, *p = malloc(n); for (i = 0; i < 512; i++) r += p[i]; }`,
        'link.cmd': c6678Script()
          .replace('-heap 0x1000', '-heap 0x100000')
          .replace('.sysmem > L2SRAM', '.sysmem > DDR3'),
      },
      { settings: { target: 'c6678' }, schedule: 'source' },
    );
    expect(verdicts(check)).toEqual(['information uncached-access']);
    expect(reportOf(check).loops[0].dram.requests).toBe(512);
  });
});

it('shows the hover of a function that saves registers on its name', async () => {
  const { analysis } = await checkSource('void step(void);\nvoid main(void) { step(); }');
  const { file, start } = analysis.link.program.functions.get('main')?.span ?? { file: '' };
  const hovers = hoversOf(analysis, file).filter(({ span }) => span.start === start);
  expect(hovers.map(({ markdown }) => markdown.slice(0, 8))).toEqual(['**main**']);
});

it('charges the wait for IDMA, less the work done meanwhile', async () => {
  const cycles = async (passes: number): Promise<number> => {
    const check = await checkSource(`char from[15400], to[15400]; int r;
void IDMA_copy(void *, void *, unsigned, int); void IDMA_wait(void);
void main(void)
{
    int i, x = r;
    IDMA_copy(from, to, sizeof to, 0);
    for (i = 0; i < ${passes}; i++) x ^= x >> 1;
    IDMA_wait();
    r = x;
}`);
    return reportOf(check).entries[0].executeCycles;
  };
  // 15,400 bytes at 7.7 a cycle take 2,000 cycles; a pass of the loop takes 2.
  expect((await cycles(1)) / 2000).toBeCloseTo(1, 1);
  expect((await cycles(500)) / 2000).toBeCloseTo(1, 1);
  expect((await cycles(2000)) / 4000).toBeCloseTo(1, 1);
});
