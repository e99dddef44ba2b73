import { describe, expect, it } from 'vitest';
import { Counter } from '#simcore/cache/tally';
import { estimateOf, wholeRun } from '../../server/src/analysis/estimates';
import type { Check } from '../../server/src/service/check';
import { inSection, threeStreams } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';

const KB = 1024;

function afterSetUp(statements: string): Promise<Check> {
  return checkSource(`#define L2CFG (*(volatile unsigned *)0x01840000)
#define MAR ((volatile unsigned *)0x01848000)
${inSection('.ddr', ['int a[4096]'])}
int r;
void main(void)
{
    int i;
    ${statements}
    for (i = 0; i < 4096; i++) r += a[i];
}`);
}

describe('registers that are read, changed and written back', () => {
  it.each([
    ['L2CFG = (L2CFG & ~7) | 2;', 64],
    ['L2CFG |= 1;', 32],
    ['i = L2CFG; i &= ~7; i |= 1; L2CFG = i; while ((L2CFG & 7) != 1) {}', 32],
    ['CACHE_setL2Size(2); L2CFG |= 0x100;', 64],
  ])('follows %s', async (statements, kilobytes) => {
    const { analysis } = await afterSetUp(`MAR[128] |= 1; ${statements}`);
    expect(analysis.setup?.l2).toBe(kilobytes * KB);
    expect(estimateOf(analysis, [wholeRun(analysis.runs[0])]).confidence).toBe('exact');
  });

  it('sees caching switched off', async () => {
    const check = await afterSetUp('MAR[128] = 1; for (i = 128; i < 132; i++) MAR[i] &= ~1;');
    expect(verdicts(check)).toEqual(['warning uncached-access']);
  });
});

it('lets CACHE_setMemRegionInfo switch prefetching, and not caching', async () => {
  const counted = async (statements: string, counter: Counter): Promise<number> => {
    const { analysis } = await afterSetUp(statements);
    return estimateOf(analysis, [wholeRun(analysis.runs[0])]).first[counter];
  };
  const [enable, off] = ['CACHE_enableCaching(128);', 'CACHE_setMemRegionInfo(128, 1, 0);'];
  expect(await counted(enable, Counter.prefetchHits)).toBeGreaterThan(200);
  expect(await counted(enable + off, Counter.prefetchHits)).toBe(0);
  expect(await counted(off + enable, Counter.prefetchHits)).toBe(0);
  expect(await counted(enable + off, Counter.uncachedReads)).toBe(0);
  expect(await counted(off, Counter.uncachedReads)).toBeGreaterThan(0);
});

it('gives one finding for all the sections that one cache covers', async () => {
  const check = await afterSetUp('CACHE_setL2Size(CACHE_512KCACHE); CACHE_enableCaching(128);');
  expect(verdicts(check)).toEqual(['error section-in-cache']);
  expect(check.findings[0].message).toMatch(/^\.stack .* The same goes for .*\.text/);
});

it('does not warn of a collision in a section that found no room', async () => {
  const files = {
    'main.c': threeStreams(),
    'link.cmd': c6678Script().replace('0x00070000', '0x00008000'),
  };
  const check = await checkProject(files, { settings: { target: 'c6678' } });
  expect(verdicts(check).sort()).toEqual(['error memory-overflow', 'information l1d-thrashing']);
});
