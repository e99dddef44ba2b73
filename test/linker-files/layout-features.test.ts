import { beforeAll, expect, it } from 'vitest';
import { linkUnits } from '../../server/src/c/link';
import { loadParsers } from '../../server/src/c/parsers';
import { translateUnit } from '../../server/src/c/translate';
import { layOut } from '../../server/src/linker/placement/lay-out';
import { readLinkerScript } from '../../server/src/linker/script/read';
import { withEdits } from '../../server/src/project/edits';
import { memoryWorkspace } from '../../server/src/project/workspace';
import { completionsAt } from '../../server/src/service/command-file/completion';
import type { CommandFileContext } from '../../server/src/service/command-file/context';
import { commandFileHovers } from '../../server/src/service/command-file/hover';
import { renameAt } from '../../server/src/service/command-file/rename';
import { hoverAt } from '../../server/src/service/hover/hover';

const LINK = '/project/link.cmd';
const MAIN = '/project/main.c';

const sources = memoryWorkspace({
  'link.cmd': `-stack 0x1000 -heap 0x800
MEMORY { FAST : o = 0x800000 l = 0x4000  DDR : o = 0x80000000 l = 0x100000 }
SECTIONS { .audio > FAST  .text > DDR  .stack > DDR  .sysmem > DDR
  .fardata > DDR  .cinit > DDR }`,
  'main.c': `#include <stdlib.h>
#define AUDIO ".audio"
#pragma DATA_SECTION(left, ".audio")
#pragma DATA_SECTION(right, AUDIO)
float left[1024];
float right[512];
void filter(void) { float history[256]; history[0] = left[0]; right[0] = history[1]; }
int main(void) { void *block = malloc(100); filter(); return block != 0; }`,
});

let context: CommandFileContext;

beforeAll(async () => {
  await loadParsers();
  const options = { core: 'c66x', abi: 'eabi', sources, defines: {} } as const;
  const program = linkUnits([translateUnit(MAIN, { ...options, includePaths: [] })]);
  const script = readLinkerScript([LINK], { sources });
  const layout = layOut({ program, script, options: { abi: 'eabi' } });
  context = { sources, script, program, layout, sourceFiles: [MAIN] };
});

const on = (file: string, word: string) => ({
  file,
  offset: sources.read(file)!.text.indexOf(word),
});
const hover = (file: string, word: string) =>
  hoverAt(commandFileHovers(context, file), on(file, word).offset)?.markdown;

it('shows the use of a range', () => {
  // 1,024 + 512 floats are 6 KB of the 16.
  expect(hover(LINK, 'FAST')).toContain('6 KB used (38%), 10 KB free');
  expect(hover(LINK, 'FAST')).toContain('| `.audio` | 0x00800000 | 6 KB |');
  expect(completionsAt(context, on(LINK, 'FAST  .text')).items[0].detail).toContain('10 KB free');
});

it('lists the arrays of a section, in the command file and in C', () => {
  expect(hover(LINK, '.audio')).toContain(
    '| `left` | 0x00800000 | 4 KB |\n| `right` | 0x00801000 | 2 KB |',
  );
  expect(hover(MAIN, '.audio")')).toBe(hover(LINK, '.audio'));
});

it('sets the stack and the heap against their sizes', () => {
  expect(hover(LINK, '-stack')).toMatch(/main → filter, needs about 1,0\d\d of 4,096 bytes/);
  // 100 bytes round up to 104, after a header of 8.
  expect(hover(LINK, '0x800\n')).toContain('at least 112 of 2,048 bytes');
});

it('renames a section inside the C macro that spells it', () => {
  const after = withEdits(sources, renameAt(context, on(LINK, '.audio'), '.pcm'));
  for (const file of [LINK, MAIN]) {
    expect(after.read(file)!.text).toBe(sources.read(file)!.text.replaceAll('.audio', '.pcm'));
  }
});
