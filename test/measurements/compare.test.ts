import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Settings } from '../../server/src/project/settings';
import { MEMORY_ROOT } from '../../server/src/project/workspace';
import type { Check } from '../../server/src/service/check';
import { comparisonOf } from '../../server/src/service/measurements/compare';
import { tableOf } from '../../server/src/service/measurements/comparison-table';
import { estimatesCsv } from '../../server/src/service/measurements/export-estimates';
import { fitTimings } from '../../server/src/service/measurements/fit';
import { timingEdits } from '../../server/src/service/measurements/snippet';
import { scratchProject } from '../scratch-project';
import { afterEdits, c6678Script, checkProject, type Files } from '../support/project';

/** `far_sum` reads 256 lines of MSMC, `near_sum` reads 64 lines of L2 in each of its four calls. */
const SOURCE = `#pragma DATA_SECTION(shared, ".msmc")
int shared[4096], own[4][1024];
int far_sum(void) {
  int sum = 0;
  for (int i = 0; i < 4096; i += 16)
    sum += shared[i];
  return sum;
}
int near_sum(const int *row) {
  int sum = 0;
  #pragma MUST_ITERATE(8)
  for (int i = 0; i < 1024; i++) {
    sum += row[i];
  }
  return sum;
}
int main(void) {
  int sum = far_sum();
  for (int k = 0; k < 4; k++) sum += near_sum(own[k]);
  return sum;
}
`;

function measured(
  csv: string,
  files: Files = { 'main.c': SOURCE },
  settings: Settings = {},
): Promise<Check> {
  const measurements = [{ file: `${MEMORY_ROOT}/board.csv` }];
  return checkProject({ ...files, 'board.csv': csv }, { settings: { measurements, ...settings } });
}

const table = ({ analysis }: Check) => tableOf(analysis, comparisonOf(analysis)!);
const figures = (check: Check) =>
  table(check).rows.map((row) => [row.subject, row.measured, row.estimated]);

describe('measurements', () => {
  it('join by line or function, cover as many runs as were measured, or are listed', async () => {
    const check = await measured(`file,line,function,metric,value,runs
C:\\build\\src\\MAIN.C,6,,l1d.readMisses,250,
,,_near_sum(),l1d.readMisses,70,1
,,near_sum,l1d.readMisses,60,1
main.c,99,far_sum,l1d.toExternal,1,
other.c,3,,cycles,1,
`);
    expect(figures(check)).toEqual([
      ['loop in far_sum', 250, 256],
      ['near_sum', 130, 2 * 64],
      ['far_sum', 1, 256],
    ]);
    expect(table(check).sources[0].unmatched).toEqual([
      { reason: 'other.c is no source file of the project', count: 1, rows: [6] },
    ]);
    const hover = check
      .hovers(`${MEMORY_ROOT}/main.c`)
      .find(({ span }) => span.start === SOURCE.indexOf('for (int i'));
    expect(hover!.markdown).toContain('| L1D read misses | 250 | 256 | \\+2% |');
  });

  it('of a trace count in each loop around the line, and leave callees out', async () => {
    const check = await measured(
      'Filename,Line Number,Delta Cycles\nmain.c,13,5\nmain.c,15,2\nmain.c,19,3\n',
    );
    expect(figures(check).map(([subject, cycles]) => [subject, cycles])).toEqual([
      ['loop in near_sum', 5],
      ['near_sum', 7],
      ['loop in main', 3],
      ['main', 3],
    ]);
    const [, callee, , caller] = table(check).rows;
    expect(caller.estimated).toBeLessThan(callee.estimated!);
  });

  it('join by address only through a map, even a stale one, also at a global alias', async () => {
    const csv = 'address,metric,value\n0x10800024,cycles,9\n00800400,cycles,1\n';
    const source = 'int main(void) { return 0; }\n';
    expect(
      table(await measured(csv, { 'main.c': source })).sources[0].unmatched[0].reason,
    ).toContain('map file');
    const map = `TMS320C6x Linker PC v8.3.0
OUTPUT FILE NAME:   <a.out>

MEMORY CONFIGURATION

         name            origin    length      used     unused   attr    fill
----------------------  --------  ---------  --------  --------  ----  --------
  L2SRAM                00800000   00070000  00000040  0006ffc0  RWIX

SECTION ALLOCATION MAP

 output                                  attributes/
section   page    origin      length       input sections
--------  ----  ----------  ----------   ----------------
.text      0    00800000    00000040
                  00800000    00000040     main.obj (.text)

GLOBAL SYMBOLS: SORTED ALPHABETICALLY BY Name

address   name
-------   ----
00800000  main
`;
    const check = await measured(
      csv,
      { 'main.c': source, 'a.map': map },
      { map: `${MEMORY_ROOT}/a.map` },
    );
    expect(figures(check).map(([subject, cycles]) => [subject, cycles])).toEqual([['main', 9]]);
    expect(table(check).sources[0].unmatched[0].rows).toEqual([3]);
  });

  it('cost nothing else when their file is missing', async () => {
    const check = await checkProject(
      { 'main.c': SOURCE },
      { settings: { measurements: [{ file: '/gone.csv' }] } },
    );
    expect(table(check).sources[0].failure).toBe('it cannot be read');
    expect(check.hovers(`${MEMORY_ROOT}/main.c`).length).toBeGreaterThan(0);
  });
});

it('exports estimates that read back unchanged, with no cell that is a formula', async () => {
  const files = { '=1+1.c': SOURCE };
  const csv = estimatesCsv([(await checkProject(files)).analysis], MEMORY_ROOT);
  expect(csv).toContain("'=1+1.c,5,far_sum,l1d.readMisses,256,1,");
  expect(csv).not.toMatch(/^=/m);
  const { rows, sources } = table(await measured(csv.slice(1), files));
  expect(rows).toHaveLength(csv.trim().split('\n').length - 1);
  expect(rows.filter((row) => row.measured !== row.estimated)).toEqual([]);
  expect(sources[0].unmatched).toEqual([]);
});

describe('a fit', () => {
  const files = { 'main.c': SOURCE };
  const boardWith = async (timing: Record<string, number>): Promise<string> =>
    estimatesCsv(
      [(await checkProject(files, { settings: { timing } })).analysis],
      MEMORY_ROOT,
    ).slice(1);

  it('finds a planted latency again, and touches no other', async () => {
    const fit = fitTimings((await measured(await boardWith({ msmcLatency: 21 }))).analysis);
    expect(fit.timings.map(({ name }) => name)).toEqual(['msmcLatency']);
    expect(fit.timings[0].after).toBeCloseTo(21, 0);
    expect(fit.errorAfter).toBeLessThan(fit.errorBefore / 10);
  });

  it('changes nothing where the model agrees, or where no timing could explain the gap', async () => {
    expect(fitTimings((await measured(await boardWith({}))).analysis).timings).toEqual([]);
    const far = await measured('function,metric,value\nfar_sum,cycles,90000000\n');
    expect(fitTimings(far.analysis).timings).toEqual([]);
  });

  it('refuses counts of misses alone', async () => {
    const { analysis } = await measured('function,metric,value\nfar_sum,l1d.readMisses,9\n');
    expect(() => fitTimings(analysis)).toThrow('a fit needs cycles or stalls');
  });
});

describe('a timed loop', () => {
  it('compiles, keeps its pragma, and prints rows that join to it', async () => {
    const name = 'a "%n",é.c';
    const files = { [name]: SOURCE };
    const { analysis } = await checkProject(files);
    const timed = afterEdits(files, timingEdits(analysis, `${MEMORY_ROOT}/${name}`, 13));
    expect(timed[name]).toMatch(/MUST_ITERATE\(8\)\n {2}for /);

    const counter =
      'static unsigned now, TSCH;\nstatic unsigned *tick(void) { now += 500; return &now; }\n#define TSCL (*tick())\n';
    const folder = scratchProject({ 'timed.c': timed[name], 'c6x.h': counter });
    execFileSync(
      'gcc',
      ['-Wall', '-Werror', '-Wno-unknown-pragmas', '-I.', 'timed.c', '-o', 'timed'],
      { cwd: folder },
    );
    const printed = execFileSync(join(folder, 'timed'), { encoding: 'utf8' });
    const [row] = table(await measured(printed, timed)).rows;
    expect(row).toMatchObject({ subject: 'loop in near_sum', measured: 4 * 500, remark: '4 runs' });
  });

  it('is refused outside loops, and on a core without the counter', async () => {
    const path = `${MEMORY_ROOT}/main.c`;
    const { analysis } = await checkProject({ 'main.c': SOURCE });
    expect(() => timingEdits(analysis, path, 4)).toThrow('line 4 is in no loop');
    const old = await checkProject(
      { 'main.c': SOURCE, 'link.cmd': c6678Script() },
      { layoutOnly: true, settings: { target: 'c6713' } },
    );
    expect(() => timingEdits(old.analysis, path, 5)).toThrow('has no timestamp counter');
  });
});
