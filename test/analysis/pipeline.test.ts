import { describe, expect, it } from 'vitest';
import { Cancelled } from '../../server/src/analysis/options';
import { discoverProject } from '../../server/src/project/discover';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';
import { threeStreams } from '../support/kernels';
import { c6678Script, checkProject, checkSource } from '../support/project';

const SOURCE = { schedule: 'source' } as const;

describe('estimates', () => {
  it('sums a loop over its runs, and includes callees in the loop around', async () => {
    const check = await checkSource(
      `int a[256], result;
       int sum(int n) { int i, s = 0; for (i = 0; i < n; i++) s += a[i]; return s; }
       int main(void) { int k, s = 0; for (k = 0; k < 3; k++) s += sum(100); return s + sum(50); }`,
      SOURCE,
    );
    const { loops, entries } = check.report();
    expect(loops.map(({ line, l1d }) => [line, l1d.reads])).toEqual([
      [2, 350],
      [3, 300],
    ]);
    expect(entries).toMatchObject([{ function: 'main', confidence: 'exact', l1d: { reads: 350 } }]);
  });

  it('estimates a loop that no entry reaches, without counting it in an entry', async () => {
    const check = await checkSource(
      `int a[256], verbose = 0;
       int main(void) { int i, s = 0; if (verbose) for (i = 0; i < 256; i++) s += a[i]; return s; }`,
      SOURCE,
    );
    const { loops, entries } = check.report();
    expect(loops).toMatchObject([{ confidence: 'assumed', l1d: { reads: 256 } }]);
    expect(entries).toMatchObject([{ l1d: { reads: 1 } }]);
  });

  it('lists the loops that chosen entries leave out', async () => {
    const source = `${threeStreams()}\nvoid other(void) { result = 1; }`;
    const report = (await checkSource(source, { settings: { entries: ['other'] } })).report();
    expect(report.entries.map((entry) => entry.function)).toEqual(['other']);
    expect(report.skippedLoops).toEqual([
      { file: 'main.c', line: 10, reason: 'no chosen entry reaches it' },
    ]);
  });

  it('follows the cache size and the timing of the settings', async () => {
    const stallsWith = async (l2SramSingle: number): Promise<number> => {
      const check = await checkSource(threeStreams(1024), {
        ...SOURCE,
        settings: { timing: { l2SramSingle } },
      });
      return check.report().loops[0].stalls.l1dRead;
    };
    expect(await stallsWith(70)).toBeGreaterThan(await stallsWith(7));
    // With a way of 4 KB, arrays of 4 KB collide.
    const small = await checkSource(threeStreams(1024), {
      ...SOURCE,
      settings: { cache: { l1d: 8192 } },
    });
    expect(small.report().loops[0].l1d.readMisses).toBe(3 * 1024);
  });

  it.each([
    [{ entries: ['absent'] }, 'the entry "absent" is not a function'],
    [{ cache: { l1d: 5000 } }, '"cache.l1d": the TMS320C6678 has only the sizes'],
    [{ timing: { fast: 1 } }, '"fast" is not a timing'],
    [{ target: 'z80' }, 'unknown target "z80"'],
  ])('refuses %j', async (settings, message) => {
    await expect(checkSource(threeStreams(), { settings })).rejects.toThrow(message);
  });
});

describe('the target', () => {
  const scriptWith = (ranges: string, sections = ''): string =>
    `MEMORY { ${ranges} } SECTIONS { ${sections} }`;

  it.each([
    ['c6678', 'L2: o = 0x800000, l = 0x80000  MSMC: o = 0xC000000, l = 0x400000'],
    ['c6748', 'DSPL2RAM: o = 0x11800000, l = 0x40000  DDR2: o = 0xC0000000, l = 0x8000000'],
    ['c6713', 'IRAM: o = 0, l = 0x40000  SDRAM: o = 0x80000000, l = 0x1000000'],
    ['c6416', 'ISRAM: o = 0, l = 0x100000  SDRAM: o = 0x80000000, l = 0x1000000'],
  ])('is guessed as %s from the MEMORY ranges', async (id, ranges) => {
    const report = (await checkProject({ 'link.cmd': scriptWith(ranges) })).report();
    expect(report.target).toBe(id);
    expect(report.targetGuess).toContain('MEMORY ranges');
  });

  it('is absent for another family, which gets no cache findings', async () => {
    const script = scriptWith(
      'PAGE 0: P: o = 0x8000, l = 0x8000  PAGE 1: D: o = 0x10000, l = 0x20000',
      '.ebss > D, PAGE = 1',
    );
    const report = (await checkProject({ 'link.cmd': script, 'main.c': threeStreams() })).report();
    expect(report).toMatchObject({ target: null, loops: [], diagnostics: [] });
  });

  it('may be declared in a device file', async () => {
    const device = JSON.stringify({ version: 1, id: 'mine', extends: 'c6678' });
    const settings = JSON.stringify({ target: 'mine', devices: ['mine.json'] });
    const files = { 'link.cmd': c6678Script(), 'mine.json': device, 'stallscope.json': settings };
    expect((await checkProject(files)).report().target).toBe('mine');
  });
});

describe('checking again', () => {
  function openProject() {
    const other =
      'int b[64];\nint other(void) { int i, s = 0; for (i = 0; i < 64; i++) s += b[i]; return s; }';
    const workspace = memoryWorkspace({
      'main.c': threeStreams(),
      'other.c': other,
      'link.cmd': c6678Script(),
    });
    const project = discoverProject(workspace, MEMORY_ROOT, { target: 'c6678' });
    const checker = new Checker();
    return { workspace, project, checker, other };
  }

  it('reuses units and runs when only a comment is added', async () => {
    const { workspace, project, checker } = openProject();
    const before = await checker.check(project, workspace);
    workspace.setBuffer('/project/main.c', `/* new */\n${threeStreams()}`);
    const after = await checker.check(project, workspace);

    const [mainUnit, otherUnit] = before.analysis.link.program.units;
    expect(after.analysis.link.program.units[0]).not.toBe(mainUnit);
    expect(after.analysis.link.program.units[1]).toBe(otherUnit);
    expect(after.analysis.runs[0].record).toBe(before.analysis.runs[0].record);
    expect(after.report().diagnostics[0].line).toBe(11);
  });

  it('simulates only the entry that changed', async () => {
    const { workspace, project, checker, other } = openProject();
    const before = await checker.check(project, workspace);
    workspace.setBuffer('/project/other.c', other.replace('i < 64', 'i < 32'));
    const after = await checker.check(project, workspace);
    const reused = after.analysis.runs.map(
      ({ record }, index) => record === before.analysis.runs[index].record,
    );
    expect(reused).toEqual([true, false]);
  });

  it('follows an edit of the linker file', async () => {
    const { workspace, project, checker } = openProject();
    await checker.check(project, workspace);
    workspace.setBuffer('/project/link.cmd', c6678Script().replace('.far > L2SRAM', '.far > DDR3'));
    const { findings } = await checker.check(project, workspace);
    expect(findings.map(({ rule }) => rule)).toEqual(['uncached-access']);
  });

  it('gives the full result after a cancellation at any point', async () => {
    const expected = (await checkProject({ 'main.c': threeStreams() })).findings;
    for (const polls of [0, 1, 2, 3]) {
      const { workspace, project, checker } = openProject();
      let left = polls;
      const cancelled = checker.check(project, workspace, { isCancelled: () => left-- <= 0 });
      await expect(cancelled).rejects.toThrow(Cancelled);
      expect((await checker.check(project, workspace)).findings).toEqual(expected);
    }
  });
});
