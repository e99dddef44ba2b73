import { beforeAll, expect, it } from 'vitest';
import { Analyser } from '../../server/src/analysis/analyser';
import { loadParsers } from '../../server/src/c/parsers';
import { discoverProject } from '../../server/src/project/discover';
import { memoryWorkspace } from '../../server/src/project/workspace';

beforeAll(() => loadParsers());

/** Every core since the C64x+ has L2 there. */
const SCRIPT = 'MEMORY { L2: o = 0x800000 l = 0x10000 }';
const LARGE_L2 = SCRIPT.replace('0x10000', '0x80000');

const OVERLAID = SCRIPT.replace('}', 'PAGE 1: L3: o = 0x20000000 l = 0x10000 }');

const mapWith = (library: string): string => `TMS320C6x Linker PC v7.4.4
    00800000    00000020     main.obj (.text)
    00800020    00000020     ${library} : boot.obj (.text)`;

it.each([
  ['a radar chip in the path', '/sdk/xwr16xx/dss', {}, 'c6748'],
  ['a radar chip with overlay pages', '/sdk/xwr16xx/dss', { 'link.cmd': OVERLAID }, 'c6748'],
  ['the run-time library in the map', '/app', { 'app.map': mapWith('rts6740_elf.lib') }, 'c6748'],
  ["a board's library in the map", '/app', { 'app.map': mapWith('evmdm6437bsl.lib') }, 'dm6437'],
  ['the run-time library in a linker file', '/app', { 'libs.cmd': '-lrts64plus.lib' }, 'c6455'],
  ['a core in the path, whatever the ranges', '/lib_c674x', { 'link.cmd': LARGE_L2 }, 'c6748'],
  ['a C7000 core in the path', '/c7x_lib', { 'link.cmd': '-stack 0x800' }, 'j721e'],
  ['a core and a folder', '/c6657/app', { Makefile: 'all:\n\tcl6x -mv6600 main.c' }, 'c6657'],
  ['a core against a folder', '/c6657/app', { Makefile: 'all:\n\tcl6x -mv6740 main.c' }, 'c6748'],
])('guesses the device from %s', (_, root, files, id) => {
  const workspace = memoryWorkspace(
    { 'main.c': 'int main() {}', 'link.cmd': SCRIPT, ...files },
    root,
  );
  const project = discoverProject(workspace, root);
  const { target } = new Analyser().analyse(project, workspace, { layoutOnly: true });
  expect(target).toMatchObject({ device: { id }, guess: expect.any(String) });
});

it('guesses none where data has a low page of its own, as on a C2000', () => {
  const script = SCRIPT.replace('}', 'PAGE 1: RAMM1: o = 0x400 l = 0x400 }');
  const workspace = memoryWorkspace({ 'main.c': 'int main() {}', 'link.cmd': script });
  const project = discoverProject(workspace, '/project');
  expect(new Analyser().analyse(project, workspace, { layoutOnly: true }).target).toBeUndefined();
});
