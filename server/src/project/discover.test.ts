import { describe, expect, it } from 'vitest';
import { discoverProject, discoverProjects } from './discover';
import { commandFileKind } from './file-kinds';
import { headerFinder } from './header-finder';
import type { Settings } from './settings';
import { memoryWorkspace } from './workspace';

const LINKER = 'MEMORY { RAM: o = 0 l = 0x1000 }';
const FRAGMENT = 'SECTIONS { .text > RAM }';
const MAIN = 'int main(void) { return 0; }';

type Files = Record<string, string>;

const short = (paths: string[]) => paths.map((path) => path.replace('/project/', ''));

function discover(files: Files, path = '', overrides?: Settings) {
  const project = discoverProject(memoryWorkspace(files), `/project/${path}`, overrides);
  const reasons = project.skippedFiles.map(({ file, reason }) => [short([file])[0], reason]);
  return {
    ...project,
    sources: short(project.sourceFiles),
    linkers: short(project.linkerFiles),
    reasons: Object.fromEntries(reasons),
  };
}

function programs(files: Files): string[][] {
  return discoverProjects(memoryWorkspace(files), '/project').map(({ sourceFiles }) =>
    short(sourceFiles),
  );
}

function mapOf(...objects: string[]): string {
  const lines = objects.map((name) => `    00000000    00000020     ${name}.obj (.text)\n`);
  return `TMS320C6x Linker PC v7.4.4\n${lines.join('')}00000400 __TI_STACK_END`;
}

function pjt(...sources: string[]): string {
  return `[Source Files]\n${sources.map((source) => `Source="${source}"\n`).join('')}`;
}

describe('a plain folder', () => {
  const files = { 'src/main.c': MAIN, 'src/fir.cpp': '', 'cmd/C6748.cmd': LINKER, 'inc/a.h': '' };

  it.each(['', 'src/main.c', 'inc/a.h', 'cmd/C6748.cmd'])('is found from "%s"', (path) => {
    expect(discover(files, path)).toMatchObject({
      root: '/project',
      sources: ['src/fir.cpp', 'src/main.c'],
      linkers: ['cmd/C6748.cmd'],
      deviceHints: [{ name: 'C6748', origin: 'linker-file', guess: true }],
    });
  });

  it('obeys stallscope.json, and overrides before it', () => {
    const json =
      '{ "target": "c6678", "abi": "coff", "includePaths": ["INC"], "exclude": ["**/*.cpp"] }';
    const project = discover({ ...files, 'stallscope.json': json }, 'src/main.c', { abi: 'eabi' });
    expect(project.deviceHints[0]).toMatchObject({ name: 'c6678', guess: false });
    expect(project.build).toMatchObject({ abi: 'eabi', includePaths: ['/project/inc'] });
    expect(project.reasons).toEqual({ 'src/fir.cpp': 'excluded by the settings' });
  });

  it('names what is missing', () => {
    expect(() => discover(files, 'none.c')).toThrow('none.c does not exist');
    expect(() => discover({ 'a.txt': '' })).toThrow('holds no C sources');
    expect(() => discover(files, '', { map: '/x.map' })).toThrow('map file /x.map does not exist');
    expect(() => discover(files, '', { map: '/project/inc/a.h' })).toThrow('is not a map file');
    expect(() => discover({ 'a.bin': '\x01\x02' }, 'a.bin')).toThrow('a.bin is not');
  });

  it('does not compile a source twice when another includes it', () => {
    const project = discover({ 'main.c': `#include "Table.c"\n${MAIN}`, 'table.c': 'int t[4];' });
    expect(project.sources).toEqual(['main.c']);
    expect(project.reasons['table.c']).toContain('part of main.c');
  });
});

describe('several programs', () => {
  const files = {
    'rx.c': 'void main() { decode(); }',
    'tx.c': 'extern int table[];\nint main(argc, argv) int argc; char **argv; { return table[0]; }',
    'lib/decode.c': '/* int main() {} */ void decode(void) { helper(); }',
    'lib/helper.c': 'void helper(void) {}\n#ifdef TEST\nint main() {}\n#endif',
    'lib/table.c': 'int table[] = { 1 };',
    'lib/unused.c': 'void unused(void) {}',
  };

  it('gives each main what it needs', () => {
    expect(programs(files)).toEqual([
      ['lib/decode.c', 'lib/helper.c', 'rx.c'],
      ['lib/table.c', 'tx.c'],
      ['lib/unused.c'],
    ]);
    expect(discover(files).reasons['tx.c']).toContain('another program');
    expect(discover({ ...files, 'l.cmd': LINKER }, 'lib/table.c').sources).toContain('tx.c');
  });

  it('keeps apart spare sources that define the same names', () => {
    const isr = 'void isr(void) {}';
    const copies = { 'a.c': MAIN, 'b.c': MAIN, 'lab1/isr.c': isr, 'lab2/isr.c': isr };
    expect(programs(copies)).toEqual([['a.c'], ['b.c'], ['lab1/isr.c'], ['lab2/isr.c']]);
  });

  it('finds the projects of a workspace, and the one that links a shared file', () => {
    const workspace = {
      'a/a.pjt': pjt('a.c'),
      'a/a.c': MAIN,
      'b/b.pjt': pjt('b.c', '..\\common\\init.c'),
      'b/b.c': MAIN,
      'common/init.c': '',
    };
    expect(programs(workspace)).toEqual([['a/a.c'], ['b/b.c', 'common/init.c']]);
    expect(discover(workspace, 'common/init.c').name).toBe('b');
  });

  it('looks below a project that has no sources of its own', () => {
    const nested = { '.ccsproject': '<projectOptions/>', 'a/a.pjt': pjt('a.c'), 'a/a.c': MAIN };
    expect(programs(nested)).toEqual([['a/a.c']]);
    expect(discover({ ...nested, 'main.c': MAIN }).reasons).toEqual({ a: 'a project of its own' });
  });

  it('adds the library source that a linked test driver calls', () => {
    const kernel = {
      'build/k.pjt': pjt('../driver.c'),
      'driver.c': 'void main() { fir(); }',
      'fir.c': 'void fir(void) {}',
    };
    expect(programs(kernel)).toEqual([['driver.c', 'fir.c']]);
    expect(discover(kernel, 'fir.c')).toMatchObject({ name: 'k', sources: ['driver.c', 'fir.c'] });
  });

  it('analyses a file that the build leaves out in place of its rival', () => {
    const project = discover(
      { 'p.pjt': pjt('a.c', 'x.c'), 'a.c': MAIN, 'b.c': MAIN, 'x.c': '' },
      'b.c',
    );
    expect(project.sources).toEqual(['x.c', 'b.c']);
  });
});

describe('linker files', () => {
  it.each([
    ['linker', '/* @echo off */ MEMORY\n{ A : o = 0 l = 1 }'],
    ['linker', '-stack 0x400\n-l rts.lib'],
    ['batch', '@echo off\ncl6x -z link.cmd'],
    ['batch', 'set PATH=C:\\ti\ncl6x a.c'],
    ['hex-converter', 'a.out\n-a\nROMS { FLASH: org = 0 }\nSECTIONS { .text }'],
    ['gnu-linker', 'ENTRY(start)\nSECTIONS { }'],
    ['other', ''],
  ])('knows a %s file by its content', (kind, text) => {
    expect(commandFileKind(text)).toBe(kind);
  });

  it('takes one MEMORY, its fragments, and nothing twice', () => {
    const files = {
      'main.c': MAIN,
      'c6678.cmd': LINKER,
      'c6748.cmd': `-l inner.cmd\n${LINKER}`,
      'inner.cmd': FRAGMENT,
      'more.cmd': FRAGMENT,
      'run.cmd': '@echo off',
    };
    const project = discover(files, '', { target: 'c6748' });
    expect(project.linkers).toEqual(['c6748.cmd', 'more.cmd']);
    expect(project.reasons).toEqual({
      'run.cmd': 'a batch file',
      'c6678.cmd': 'an alternative to c6748.cmd',
    });
    expect(discover(files, 'c6678.cmd').linkers[0]).toBe('c6678.cmd');
    expect(discover(files, 'run.cmd')).toMatchObject({ linkers: [], sources: [] });
  });

  describe('of an SDK that keeps MEMORY apart', () => {
    const sdk = {
      'demo/chip1/dsp/main.c': MAIN,
      'demo/chip1/dsp/own.cmd': 'SECTIONS { .fast: load = FAR, run = RAM | MORE /* > GONE */ }',
      'platform/chip1/arm.cmd': LINKER,
    };
    const whole = 'MEMORY { PAGE 0: RAM: o = 0 l = 1 MORE (RW) : org = 1 l = 1 FAR: o = 2 l = 1 }';
    const own = 'demo/chip1/dsp/own.cmd';
    const linkers = (more: Files) => discover({ ...sdk, ...more }, 'demo/chip1/dsp').linkers;

    it('takes the shared file that declares every range in use', () => {
      expect(linkers({ 'common/dsp.cmd': whole })).toEqual(['common/dsp.cmd', own]);
      expect(linkers({})).toEqual([own]);
    });

    it("takes that of the project's device, and none of two that would do", () => {
      const others = { 'platform/chip2/dsp.cmd': whole, 'platform/chip3/dsp.cmd': whole };
      expect(linkers(others)).toEqual([own]);
      expect(linkers({ ...others, 'platform/chip1/dsp.cmd': whole })).toEqual([
        'platform/chip1/dsp.cmd',
        own,
      ]);
    });

    it("gives each core's program the fragment that is named like it", () => {
      const files = {
        'platform/arm.cmd': LINKER,
        'platform/dsp.cmd': 'MEMORY { L2: o = 0 l = 1 }',
        'test/uart_arm.c': MAIN,
        'test/uart_dsp.c': MAIN,
        'test/arm_uart.cmd': FRAGMENT,
        'test/dsp_uart.cmd': 'SECTIONS { .text > L2 }',
      };
      expect(discover(files, 'test/uart_dsp.c')).toMatchObject({
        linkers: ['platform/dsp.cmd', 'test/dsp_uart.cmd'],
        reasons: { 'test/arm_uart.cmd': 'an alternative to dsp_uart.cmd' },
      });
    });

    it("takes neither another program's file nor a second MEMORY", () => {
      expect(linkers({ 'demo/other/dsp.cmd': whole })).toEqual([own]);
      const nested = { [own]: `-l inner.cmd\n${FRAGMENT}`, 'demo/chip1/dsp/inner.cmd': LINKER };
      expect(linkers(nested)).toEqual([own]);
    });
  });

  it('adds what BIOS generated', () => {
    const project = discover({
      'main.c': MAIN,
      'app.cfg': '',
      'user.cmd': FRAGMENT,
      'Debug/sources.mk': '',
      'Debug/configPkg/linker.cmd': LINKER,
    });
    expect(project.linkers).toEqual(['user.cmd', 'Debug/configPkg/linker.cmd']);
  });

  it('takes a lone file of any extension without its neighbours', () => {
    const files = { 'a.txt': LINKER, 'b.cmd': FRAGMENT, 'b.map': mapOf('main') };
    expect(discover(files, 'a.txt')).toMatchObject({ linkers: ['a.txt'], map: undefined });
    expect(discover(files, 'b.cmd').map?.file).toBe('/project/b.map');
  });
});

describe('maps', () => {
  const files = { 'main.c': MAIN, 'fir.c': '', 'Debug/old.map': mapOf('main', 'sine', 'codec') };
  const withMap = { ...files, 'Debug/new.map': mapOf('main', 'fir'), 'gnu.map': 'Linker script' };

  it('passes over the maps of other programs and tools', () => {
    expect(discover(files).map).toBeUndefined();
    expect(discover(files).reasons).toEqual({ 'Debug/old.map': 'the map of another program' });
    expect(discover(withMap).map).toMatchObject({
      file: '/project/Debug/new.map',
      changedFiles: [],
    });
  });

  it('takes the ABI and the version from the map, unless told to use none', () => {
    expect(discover(withMap).build).toMatchObject({ abi: 'eabi', compilerVersion: '7.4.4' });
    expect(discover(withMap, '', { map: false })).toMatchObject({
      map: undefined,
      build: { abi: undefined },
    });
  });

  it('looks in the folder above for a map that is named after this one', () => {
    const cores = {
      'dss/main.c': MAIN,
      'demo_dss.map': mapOf('main'),
      'demo_mss.map': mapOf('main'),
    };
    expect(discover(cores, 'dss').map?.file).toBe('/project/demo_dss.map');
  });

  it('is stale after an edit', () => {
    const workspace = memoryWorkspace(withMap);
    workspace.setBuffer('/project/fir.c', 'int added;');
    expect(discoverProject(workspace, '/project').map?.changedFiles).toHaveLength(1);
  });
});

it.each([
  [{ 't.ccxml': '<instance href="devices/c6657.xml"/>' }, 'C6657', false],
  [{ 'a.tcf': 'utils.loadPlatform("ti.platforms.evmDM6437");' }, 'DM6437', false],
  [{ Makefile: 'all:\n\tcl6x -mv6710 main.c' }, 'C6713', true],
  [{ 'a.c': '#define CHIP_6416\n' }, 'C6416', false],
  [{ 'a.c': '#include "dsk6713_aic23.h"\n' }, 'C6713', true],
  [{ 'l.cmd': `/* For the OMAP-L138, at 0x6748 */ ${LINKER}` }, 'OMAPL138', true],
])('finds the device in %j', (files, name, guess) => {
  expect(discover({ 'main.c': MAIN, ...files }).deviceHints[0]).toMatchObject({ name, guess });
});

it('finds headers anywhere in the project, but never for a vendor path', () => {
  const workspace = memoryWorkspace({
    'src/main.c': MAIN,
    'a/config.h': '',
    'b/hw/Config.h': '',
    'a/task.h': '',
    '/support/board.h': '',
  });
  const finder = headerFinder(discoverProject(workspace, '/project'), workspace);
  const find = (name: string) => finder(name, '/project/src/main.c')?.path;
  expect(find('config.h')).toBe('/project/a/config.h');
  expect(find('C:/old/hw/config.h')).toBe('/project/b/hw/Config.h');
  expect(find('board.h')).toBe('/support/board.h');
  expect(find('ti/sysbios/knl/Task.h')).toBeUndefined();
});

it('takes options and the linker file from a hand-written makefile', () => {
  const Makefile = [
    'CC = $(TOOLS)/bin/cl6x',
    'CFLAGS := -mv6740 --abi=eabi \\',
    '  -DN=512 -DREVISION=$(shell date) # -DOLD',
    'CFLAGS += -O3',
    'ifdef TRACE',
    'CFLAGS += -DTRACE',
    'endif',
    'app.out:',
    '\t$(CC) $(CFLAGS) main.c -z -stack 0x2000 ld/ram.cmd',
  ].join('\n');
  const project = discover({ Makefile, 'main.c': MAIN, 'flash.cmd': LINKER, 'ld/ram.cmd': LINKER });
  expect(project.build).toMatchObject({ abi: 'eabi', optimizationLevel: 3, stackSize: 0x2000 });
  expect(project.build.defines).toEqual({ N: '512' });
  expect(project.linkers).toEqual(['ld/ram.cmd']);
  expect(project.reasons['flash.cmd']).toBe('not named in the makefile');
});

it('takes the one unlisted main where the listed one is gone', () => {
  const files = { 'app.pjt': pjt('old.c', 'board.c'), 'board.c': 'int led;', 'new.c': MAIN };
  expect(discover(files).sources).toEqual(['board.c', 'new.c']);
  expect(discover({ ...files, 'old.c': MAIN }).sources).toEqual(['old.c', 'board.c']);
});

it("prefers a linker file in a shared folder to another program's", () => {
  const files = { 'fir/main.c': MAIN, 'pll/a.cmd': LINKER, 'support/b.cmd': LINKER };
  expect(discover(files).linkers).toEqual(['support/b.cmd']);
});

it("prefers the linker file that names a C7000 target's core", () => {
  const files = { 'main.c': MAIN, 'C7100/lnk.cmd': LINKER, 'C7504/lnk.cmd': LINKER };
  expect(discover(files, '', { target: 'am62a' }).linkers).toEqual(['C7504/lnk.cmd']);
});

it('gives a map only to the program whose symbols it has', () => {
  const workspace = memoryWorkspace({
    'fir/main.c': `float taps[8]; ${MAIN}`,
    'iir/main.c': `float poles[8]; ${MAIN}`,
    'app.map': `${mapOf('main')}\n00000000 main\n00000020 poles`,
  });
  const maps = discoverProjects(workspace, '/project').map(({ map }) => map?.file);
  expect(maps).toEqual([undefined, '/project/app.map']);
});
