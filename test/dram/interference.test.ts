import { describe, expect, it } from 'vitest';
import { discoverProject } from '../../server/src/project/discover';
import type { Settings } from '../../server/src/project/settings';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker, type Check } from '../../server/src/service/check';
import { inSection } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';
import { BEHIND_L2, dotProduct, PAGE, STRIDE } from './kernels';

/** Two tasks that each sum `length` elements of an array; the second array is in `section`. */
function twoTasks(distance: number, length: number, section = '.ddr'): string {
  const task = (name: string, array: string): string => `int ${name}(void)
{
    int i, sum = 0;
    for (i = 0; i < ${length}; i++) sum += ${array}[i];
    return sum;
}`;
  return [
    '#pragma DATA_ALIGN(a, 65536)',
    inSection('.ddr', [`int a[${distance}]`]),
    inSection(section, [`int b[${distance}]`]),
    task('left', 'a'),
    task('right', 'b'),
  ].join('\n');
}

function check(source: string, settings: Settings = {}): Promise<Check> {
  const cores = { 0: 'left', 1: 'right' };
  return checkSource(source, { settings: { ...BEHIND_L2, cores, ...settings } });
}

function slowdownIn({ findings }: Check): number {
  return Number(/up to ([\d.]+) times/.exec(findings[0].message)?.[1]);
}

describe('dram-interference', () => {
  it('gives the worst case as information, lower with a bank for each core', async () => {
    const shared = await check(twoTasks(STRIDE, PAGE));
    const separate = await check(twoTasks(STRIDE + PAGE, PAGE));
    expect(verdicts(shared)).toEqual(['information dram-interference']);
    expect(shared.findings[0].message).toContain('It shares bank 0 with core');
    expect(separate.findings[0].message).toContain('to itself');
    expect(slowdownIn(separate)).toBeGreaterThan(1);
    expect(slowdownIn(separate)).toBeLessThan(slowdownIn(shared));
  });

  it('says that there is no bound beside a core that floods the DRAM with uncached stores', async () => {
    const source = twoTasks(STRIDE, PAGE).replace('sum += b[i]', 'b[i] = i');
    const { findings } = await checkSource(source, {
      settings: { cores: { 0: 'left', 1: 'right' } },
    });
    const finding = findings.find(({ rule }) => rule === 'dram-interference');
    expect(finding?.message).toMatch(/^Core 1 can keep the DRAM busy.*has no worst-case bound/);
    expect(finding?.related[0].message).toMatch(/slowed by up to \d+\.\d\d times/);
  });

  it('is silent where the other core stays on chip', async () => {
    expect(verdicts(await check(twoTasks(STRIDE, PAGE, '.msmc')))).toEqual([]);
  });

  it('warns of a deadline that only the other core puts at risk', async () => {
    const source = twoTasks(STRIDE, STRIDE);
    const [{ executeCycles, stalls }] = (await check(source)).report().entries;
    const tight = await check(source, { periods: { 0: 1.1 * (executeCycles + stalls.total) } });
    expect(verdicts(tight)).toEqual(['warning dram-interference']);
    expect(tight.findings[0].message).toMatch(/slow left on core 0.*can then miss its deadline/);
    expect(verdicts(await check(source, { periods: { 0: '1ms', 1: '1 ms' } }))).toEqual([]);
  });

  it('says when a task overruns alone: 1 us is 1,000 cycles at 1 GHz', async () => {
    const { findings } = await check(twoTasks(STRIDE, STRIDE), { periods: { 1: '1us' } });
    expect(findings[0].message).toContain('misses its deadline of 1,000 cycles even alone');
  });

  it('says when the premise of one bank a core fails', async () => {
    const { findings } = await check(twoTasks(STRIDE, STRIDE));
    expect(findings[0].message).toContain('assumes one bank a core, but this one uses 8');
  });

  it('runs one image on every core where it asks for DNUM', async () => {
    const source = `#include <c6x.h>
${inSection('.ddr', [`int a[8][${STRIDE}]`])}
int result;
int main(void)
{
    int i, sum = 0;
    if (DNUM < WORKERS)
        for (i = 0; i < ${STRIDE}; i++) sum += a[DNUM][i];
    result = sum;
    return 0;
}`;
    const withWorkers = (count: string): Promise<Check> =>
      checkSource(source, { settings: { ...BEHIND_L2, defines: { WORKERS: count } } });
    const [one, two, eight] = [
      await withWorkers('1'),
      await withWorkers('2'),
      await withWorkers('8'),
    ];
    expect(verdicts(one)).toEqual([]);
    expect(eight.findings[0].related).toHaveLength(7);
    expect(slowdownIn(eight)).toBeGreaterThan(slowdownIn(two));
  });

  it('takes each core from a project of its own', async () => {
    const filesOf = (core: number): [string, string][] => [
      [`core${core}/main.c`, dotProduct(STRIDE + PAGE)],
      [`core${core}/link.cmd`, c6678Script()],
      [`core${core}/stallscope.json`, '{ "target": "c6678", "periods": { "1": "2ms" } }'],
    ];
    const workspace = memoryWorkspace(Object.fromEntries([0, 1].flatMap(filesOf)));
    const project = discoverProject(workspace, `${MEMORY_ROOT}/core1`, {});
    const { findings } = await new Checker().check(project, workspace);
    const finding = findings.find(({ rule }) => rule === 'dram-interference');
    expect(finding).toMatchObject({ severity: 'warning' });
    expect(finding?.message).toContain('Core 0 can slow main on core 1');
    expect(finding?.related[0].span.file).toBe(`${MEMORY_ROOT}/core0/main.c`);
  });

  it.each([
    ['{ "periods": { "0": "soon" } }', /"periods\.0": expected CPU cycles, or a time/],
    ['{ "periods": { "0": "0ms" } }', /"periods\.0": expected a period above zero/],
    ['{ "periods": { "8": 1000 } }', /"periods\.8": .* has no core 8/],
  ])('refuses %s', async (text, cause) => {
    const files = { 'main.c': twoTasks(STRIDE, PAGE), 'stallscope.json': text };
    await expect(async () => checkProject(files)).rejects.toThrow(cause);
  });
});
