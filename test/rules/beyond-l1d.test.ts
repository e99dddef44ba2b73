import { describe, expect, it } from 'vitest';
import { inSection } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';

const DDR = [{ origin: 0x80000000, length: 0x20000000 }];

describe('write-buffer-stall', () => {
  const fill = (element: string): string => `
int m[64][64];
int main(void)
{
    int i, j;
    for (i = 0; i < 64; i++)
        for (j = 0; j < 64; j++) ${element} = i;
    return 0;
}`;

  it('finds stores down a column', async () => {
    const check = await checkSource(fill('m[j][i]'));
    expect(verdicts(check)).toEqual(['warning write-buffer-stall']);
    expect(check.findings[0].message).toContain('lie 256 bytes apart');
  });

  it('is silent on stores along a row', async () => {
    expect(verdicts(await checkSource(fill('m[i][j]')))).toEqual([]);
  });
});

describe('l2-conflict', () => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  const sixStreams = (length: number): string => `
${inSection(
  '.ddr',
  names.map((name) => `int ${name}[${length}]`),
)}
int result;
int main(void)
{
    int i, sum = 0;
    for (i = 0; i < 4096; i++) sum += ${names.map((name) => `${name}[i]`).join(' + ')};
    result = sum;
    return 0;
}`;
  const options = {
    schedule: 'source',
    settings: { cache: { l2: 65536 }, cacheable: DDR },
  } as const;

  it('stands for the L1D thrashing of six arrays in four ways', async () => {
    const check = await checkSource(sixStreams(4096), options);
    expect(verdicts(check)).toEqual(['warning l2-conflict']);
    expect(check.findings[0].message).toContain('share L2 sets, and a set holds 4 lines');
  });

  it('is silent where they are offset', async () => {
    expect(verdicts(await checkSource(sixStreams(4096 + 64), options))).toEqual([]);
  });
});

describe('l1p-conflict', () => {
  const body = Array.from(
    { length: 40 },
    (_, n) => `v = v * ${n + 3} + (v >> ${(n % 7) + 1});`,
  ).join('\n');
  const source = `
#pragma CODE_SECTION(first, ".first")
int first(int v) { ${body} return v; }
#pragma CODE_SECTION(second, ".second")
int second(int v) { ${body} return v; }
volatile int port;
int main(void) { int i; for (i = 0; i < 1000; i++) port = second(first(port)); return 0; }`;
  const placedAt = (second: string) =>
    checkProject(
      { 'main.c': source, 'link.cmd': c6678Script(`.first > 0x00844000\n.second > ${second}`) },
      { settings: { target: 'c6678' } },
    );

  it('finds two functions 32 KB apart that a loop calls in turn', async () => {
    const check = await placedAt('0x0084C000');
    expect(verdicts(check)).toEqual(['warning l1p-conflict']);
    expect(check.findings[0].symbols).toEqual(['first', 'second']);
  });

  it('is silent where they are neighbours', async () => {
    expect(verdicts(await placedAt('0x00845000'))).toEqual([]);
  });
});

describe('uncached-access', () => {
  const twoSums = (start = '', qualifier = ''): string => `
${inSection('.ddr', [`${qualifier} int a[1024]`, `${qualifier} int b[2048]`])}
int result;
int main(void)
{
    int i, sum = 0;
    ${start}
    for (i = 0; i < 1024; i++) sum += a[i];
    for (i = 0; i < 2048; i++) sum += b[i];
    result = sum;
    return 0;
}`;

  it('is one finding for a memory, on its costliest loop', async () => {
    const check = await checkSource(twoSums());
    expect(verdicts(check)).toEqual(['warning uncached-access']);
    expect(check.findings[0].symbols).toEqual(['b']);
    expect(check.findings[0].related.at(-1)?.message).toContain('The same cause');
  });

  it('follows main’s set-up for a chosen entry that is not main', async () => {
    const options = { settings: { entries: ['kernel'] } };
    const withMain = (start: string): string =>
      `${twoSums().replace('main', 'kernel')}\nint main(void) { ${start} return kernel(); }`;
    expect(verdicts(await checkSource(withMain(''), options))).toEqual(['warning uncached-access']);
    expect(verdicts(await checkSource(withMain('enable_my_caches();'), options))).toEqual([]);
  });

  it('is silent where the range is cacheable', async () => {
    expect(verdicts(await checkSource(twoSums(), { settings: { cacheable: DDR } }))).toEqual([]);
  });

  it('is only information on a volatile buffer, which may be shared on purpose', async () => {
    expect(verdicts(await checkSource(twoSums('', 'volatile')))).toEqual([
      'information uncached-access',
    ]);
  });

  it('is only information where unseen start-up code may enable caching', async () => {
    expect(verdicts(await checkSource(twoSums('board_init();')))).toEqual([
      'information uncached-access',
    ]);
  });

  it('turns into an assumption where an unseen routine is named for it', async () => {
    const check = await checkSource(twoSums('enable_my_caches();'));
    expect(verdicts(check)).toEqual([]);
    expect(check.report().loops[0].assumptions.join()).toContain('taken to be cacheable');
  });
});
