import { beforeAll, describe, expect, it } from 'vitest';
import { Analyser } from '../../server/src/analysis/analyser';
import type { Analysis } from '../../server/src/analysis/analysis';
import { loadParsers } from '../../server/src/c/parsers';
import { discoverProject } from '../../server/src/project/discover';
import { memoryWorkspace } from '../../server/src/project/workspace';
import { addressesOf, L2, linked, MSMC } from './link-fixture';

beforeAll(() => loadParsers());

const MAP = `
               TMS320C6x Linker PC v7.4.4
MEMORY CONFIGURATION
  L2                    00800000   00080000  00003a00  0007c600  RWIX
  MSMC                  0c000000   00100000  00000000  00100000  RWIX
SECTION ALLOCATION MAP
.text      0    00800000    00003000
                  00800000    00002e00     rts6600.lib : printf.obj (.text:_printf)
                  00802e00    00000200     main.obj (.text)
.far       0    00803000    00000600     UNINITIALIZED
                  00803000    00000400     rts6600.lib : defs.obj (.far)
                  00803400    00000200     main.obj (.far)
.stack     0    00803600    00000400     UNINITIALIZED
                  00803600    00000008     rts6600.lib : boot.obj (.stack)
                  00803608    000003f8     --HOLE--
GLOBAL SYMBOLS: SORTED ALPHABETICALLY BY Name
00802e00   _filter
00802f80   _main
00803400   _input
00803000   __ftable
00803a00   __STACK_END
`;

const SCRIPT = `MEMORY { L2: o = 0x800000 l = 0x80000\n MSMC: o = 0xc000000 l = 0x100000 }
SECTIONS { .text > L2 .far > L2 .stack > L2 .hot > MSMC }`;

const SOURCE = `char input[256];
static char state[256];
extern char _ftable[];
int filter(void) { return input[0] + state[0] + _ftable[0]; }
int main(void) { return filter(); }`;

function withMap(source = SOURCE, script = SCRIPT): Analysis {
  return linked(
    { 'main.c': source, 'link.cmd': script, 'app.map': MAP },
    { map: '/project/app.map' },
  );
}

describe('a map that matches', () => {
  it('gives the addresses of globals, statics and library data, and the sizes of functions', () => {
    const analysis = withMap();
    const { symbols, map, stack } = analysis.layout;
    expect(map?.stale).toBe(false);
    expect(addressesOf(analysis, 'input', 'state', '_ftable')).toEqual([
      0x803400, 0x803500, 0x803000,
    ]);
    expect(symbols.get('filter')).toMatchObject({
      address: 0x802e00,
      size: 0x180,
      placement: 'map',
    });
    expect(symbols.get('main')).toMatchObject({ address: 0x802f80, size: 0x80, baseKnown: true });
    expect(stack).toMatchObject({ address: 0x803600, size: 0x400, placement: 'map' });
  });

  it('is trusted where a missing header hides a size, until a known size outgrows it', () => {
    const source = `#include <board.h>\n${SOURCE.replace('char state[256]', 'BoardState state[2]')}`;
    expect(withMap(source).layout.map?.stale).toBe(false);
    const grown = withMap(source.replace('input[256]', 'input[4096]'));
    expect(grown.layout.map?.stale).toBe(true);
    expect(addressesOf(grown, 'input', 'state')).toEqual([0x803000, 0x804000]);
  });

  it('stands in for a command file that is not at hand', () => {
    const analysis = withMap(SOURCE, '-l generated.cmd');
    expect(analysis.layout.map?.stale).toBe(false);
    expect(addressesOf(analysis, 'state')).toEqual([0x803500]);
  });
});

it('calls the map stale after an edit inside a function, and keeps its addresses', () => {
  const workspace = memoryWorkspace({ 'main.c': SOURCE, 'link.cmd': SCRIPT, 'app.map': MAP });
  workspace.setBuffer('/project/main.c', SOURCE.replace('return filter()', 'return 2 * filter()'));
  const project = discoverProject(workspace, '/project', { target: 'c6678' });
  const analysis = new Analyser().analyse(project, workspace, { layoutOnly: true });
  expect(analysis.layout.map).toMatchObject({
    stale: true,
    differences: ['main.c was changed after the link'],
  });
  expect(addressesOf(analysis, 'input')).toEqual([0x803400]);
});

describe("after an edit, placement is run again with the map's sizes", () => {
  it('moves a grown piece ahead of the library data', () => {
    const analysis = withMap(SOURCE.replace('input[256]', 'input[2048]'));
    expect(addressesOf(analysis, 'input', 'state')).toEqual([0x803000, 0x803800]);
    expect(analysis.layout.stack.address).toBe(0x803000 + 0x900 + 0x400);
    expect(analysis.layout.map?.differences[0]).toBe(
      '.far of main.obj is 2304 bytes, but 512 in the map',
    );
    expect(analysis.layout.symbols.get('input')?.placement).toBe('predicted');
    expect(analysis.layout.symbols.get('main')?.placement).toBe('map');
  });

  it('follows a section to another range', () => {
    const analysis = withMap(SOURCE, SCRIPT.replace('.text > L2', '.text > MSMC'));
    expect(analysis.layout.map?.stale).toBe(true);
    expect(addressesOf(analysis, 'filter', 'input')).toEqual([MSMC + 0x2e00, L2 + 0x400]);
  });

  it('follows an array into a section of its own', () => {
    const analysis = withMap(`#pragma DATA_SECTION(input, ".hot")\n${SOURCE}`);
    expect(addressesOf(analysis, 'input', 'state')).toEqual([MSMC, 0x803400]);
  });

  it('keeps the size of a function that moves', () => {
    const { symbols } = withMap(`#pragma CODE_SECTION(filter, ".hot")\n${SOURCE}`).layout;
    expect(symbols.get('filter')).toMatchObject({ address: MSMC, size: 0x180 });
    expect(symbols.get('main')?.address).toBe(0x802e00);
  });

  it('notices a new alignment and a new stack size', () => {
    const aligned = withMap(`#pragma DATA_ALIGN(input, 2048)\n${SOURCE}`);
    expect(addressesOf(aligned, 'input')).toEqual([0x803800]);
    expect(withMap(SOURCE, `-stack 0x4000\n${SCRIPT}`).layout.stack).toMatchObject({
      address: L2,
      size: 0x4000,
    });
  });
});
