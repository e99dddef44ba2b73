import { describe, expect, it } from 'vitest';
import { coherenceOf, check, verdictsOn, type Board } from './support';
import { C674X, mended } from './twins';

const SYS_BIOS = `var HeapMem = xdc.useModule('ti.sysbios.heaps.HeapMem');\n`;
const STALE = ['error missing-invalidate'];
const UNSURE = ['information missing-invalidate'];

/** Reads a block after each transfer into it, and never invalidates. */
function receiver(allocation: string): string {
  return `int near[256], sum;
    extern void *fast, *slow;
    extern int L2, EXT, FRAMES;
    int main(void)
    {
      int i, *block = ${allocation};
      free(malloc(4));
      for (;;) {
        DAT_wait(DAT_copy(near, block, 1024));
        for (i = 0; i < 256; i++) sum += block[i];
      }
    }`;
}

function withScript(script: string, rules = ''): Board {
  return { ...C674X, heap: 'EXT', rules, files: { 'app.cfg': SYS_BIOS + script } };
}

const TWO_HEAPS = `
  var params = new HeapMem.Params();
  params.size = 16 * 1024;
  params.sectionName = "onChip";
  var first = HeapMem.create(params);
  Program.global.fast = first;
  params.sectionName = ".offChip";
  Program.global.slow = HeapMem.create(params);
  Memory.defaultHeapInstance = Program.global.fast;
  Program.sectMap["onChip"] = "L2";
  Program.sectMap['.offChip'] = new Program.SectionSpec();
  Program.sectMap['.offChip'].loadSegment = "EXT";`;

describe('a block from a heap of SYS/BIOS', () => {
  it.each([
    ['Memory_alloc(NULL, 1024, 128, NULL)', []],
    ['Memory_alloc((IHeap_Handle)fast, 1024, 128, NULL)', []],
    ['memalign(128, 1024)', []],
    ['Memory_alloc(slow, 1024, 128, NULL)', STALE],
    ['Memory_alloc(HeapMem_Handle_upCast(slow), 1024, 128, NULL)', STALE],
    ['Memory_alloc(SharedRegion_getHeap(0), 1024, 128, NULL)', UNSURE],
  ])('lies where the script puts the heap of %s', async (allocation, verdicts) => {
    expect(await verdictsOn(receiver(allocation), withScript(TWO_HEAPS))).toEqual(verdicts);
  });

  it.each([
    ['BIOS.heapSection = "h"; Program.sectMap["h"] = "EXT";', '', STALE],
    ['BIOS.heapSection = "h"; Program.sectMap["h"] = "L2";', '', []],
    ['BIOS.heapSection = "h";', 'h: load > EXT', STALE],
    ['BIOS.heapSection = "h";', 'h: load > L2', []],
    [
      'Memory.defaultHeapInstance = HeapMem.create({ size: 4096, sectionName: "h" });',
      'h > EXT',
      STALE,
    ],
    ['BIOS.heapSection = "h"; if (big) Program.sectMap["h"] = "EXT";', '', UNSURE],
    ['BIOS.heapSection = "h"; Memory.defaultHeapInstance = HeapBuf.create(p);', 'h > EXT', UNSURE],
    ['BIOS.heapSize = 0x2000;', '', UNSURE],
  ])('follows the default heap of %s %s', async (script, rules, verdicts) => {
    const source = receiver('Memory_alloc(NULL, 1024, 128, NULL)');
    expect(await verdictsOn(source, withScript(script, rules))).toEqual(verdicts);
  });
});

describe('a block from a segment of DSP/BIOS', () => {
  const script = `bios.MEM.instance("L2").createHeap = 1;
    bios.MEM.instance("L2").heapSize = 0x4000;
    bios.EXT.createHeap = true;
    bios.EXT.heapLabel = prog.extern("FRAMES");
    bios.MEM.MALLOCSEG = prog.get("L2");`;

  it.each([
    ['MEM_alloc(L2, 1024, 128)', []],
    ['memalign(128, 1024)', []],
    ['MEM_alloc(EXT, 1024, 128)', STALE],
    ['MEM_alloc(FRAMES, 1024, 128)', STALE],
    ['MEM_alloc(0, 1024, 128)', UNSURE],
  ])('lies in the segment of %s', async (allocation, verdicts) => {
    const board: Board = { ...C674X, heap: 'EXT', files: { 'app.tcf': script } };
    expect(await verdictsOn(receiver(allocation), board)).toEqual(verdicts);
  });
});

describe('a block from calloc that shares a line', () => {
  const board: Board = { ...C674X, heap: 'EXT' };
  const sharing = (allocation: string): string => `#include <stdlib.h>
    short near[500];
    int main(void)
    {
      int *count, sum = 0;
      ${allocation}
      count = malloc(8);
      CacheWBInv((unsigned)samples, 1000);
      *count = 1;
      DAT_wait(DAT_copy(near, samples, 1000));
      return samples[499] + *count;
    }`;

  it.each([
    'short *samples = (short *)calloc(500, sizeof(short));',
    'short *samples; samples = calloc(500, sizeof(short));',
    'short *samples; if (!sum) samples = calloc(500, sizeof(short));',
  ])('gets whole lines, and is still cleared: %s', async (allocation) => {
    const { text } = await mended(sharing(allocation), board);
    expect(text).toContain('memalign(128, (500 * sizeof(short) + 127) & ~127);');
    expect(text).toContain('if (samples) memset(samples, 0, 500 * sizeof(short));');
    expect(text).toContain('#include <string.h>');
  });

  it('is left alone where it cannot be cleared before its first use', async () => {
    const result = await check(
      sharing('short *samples = calloc(500, 2), first = samples[0];'),
      board,
    );
    const shared = coherenceOf(result).filter(({ rule }) => rule === 'shared-cache-line');
    expect(shared.map((finding) => result.fixes(finding))).toEqual([[]]);
  });
});
