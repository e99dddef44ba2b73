import { describe, expect, it } from 'vitest';
import { arrays, bump, check, coherenceOf, fill, program, use, type Board } from './support';
import { C66X, C674X } from './twins';

async function messagesOn(source: string, board: Board): Promise<string[]> {
  return coherenceOf(await check(source, board)).map(({ message }) => message);
}

const moving = (from: string, to: string, bytes = 1024): string =>
  `EdmaMgr_copy1D1D(channel, ${from}, ${to}, ${bytes}); EdmaMgr_wait(channel);`;
const SEND = 'CACHE_wbL2(x, 1024, CACHE_WAIT);';
const DROP = 'CACHE_invL2(x, 1024, CACHE_WAIT);';

describe('beside the transfers of other cores', () => {
  it.each([
    [
      'a table that one core loads once, and all read again and again',
      `if (DNUM == 0) { ${moving('near', 'x')} } for (;;) { barrier(); ${use('x')} }`,
    ],
    [
      'a table that one core loads in several pieces',
      `if (DNUM == 0) for (i = 0; i < 4; i++) { ${moving('near', 'x + 64 * i', 256)} }
      for (;;) { barrier(); ${use('x')} }`,
    ],
    [
      'a table that one core loads twice before the others start',
      `if (DNUM == 0) for (i = 0; i < 2; i++) { ${moving('near', 'x')} Task_sleep(1); }
      for (;;) { barrier(); ${use('x')} }`,
    ],
    [
      'slices that each core fetches and returns',
      `for (;;) { ${moving('x + 32 * DNUM', 'near', 128)} ${bump('near')} ${moving('near', 'x + 32 * DNUM', 128)} barrier(); }`,
    ],
    [
      'slices that a master hands out and collects',
      `for (;;) { if (DNUM == 0) { ${fill('x')} CACHE_wbInvL2(x, 1024, CACHE_WAIT); } barrier();
        if (DNUM) { ${moving('x + 32 * DNUM', 'near', 128)} ${moving('near', 'x + 32 * DNUM', 128)} } barrier();
        if (DNUM == 0) { CSL_XMC_invalidatePrefetchBuffer(); ${use('x')} } }`,
    ],
    [
      'a buffer that a global operation publishes',
      `for (;;) { if (DNUM == 0) { ${bump('x')} CACHE_wbAllL2(CACHE_WAIT); } barrier();
        if (DNUM == 1) { ${moving('x', 'near')} } barrier(); }`,
    ],
    [
      "a transfer into another core's L2 SRAM",
      `for (;;) { if (DNUM == 0) { ${moving('x', '(char *)near + 0x11000000')} } barrier();
        if (DNUM == 1) { ${bump('near')} } barrier(); }`,
    ],
    [
      'a buffer that each core uses alike, in an image that is meant for one at a time',
      `sum = DNUM; for (;;) { ${bump('x')} ${SEND} ${moving('x', 'near')} ${DROP} ${moving('near', 'x')} }`,
    ],
    [
      'scratch that one core uses after the transfer of another is done with it',
      `if (DNUM == 0) { ${moving('x', 'near')} } barrier(); if (DNUM == 1) { ${fill('x')} ${use('x')} }`,
    ],
  ])('%s is sound', async (_, body) => {
    const source = program(`void *channel = EdmaMgr_alloc(1);\n${body}`);
    expect(await messagesOn(source, C66X)).toEqual([]);
  });
});

it.each([0, 3])(
  'cores that print a message and leave the work to core %i do not go on',
  async (core) => {
    const source = program(
      `if (DNUM != ${core}) { puts("Idle"); return 0; }
    x[DNUM]++; ${SEND} DAT_wait(DAT_copy(x, near, 1024));`,
    );
    expect(await messagesOn(source, C66X)).toEqual([]);
  },
);

it("a ring's source is sound beside a counter that is never written back", async () => {
  const source = program(
    `EDMA3CCPaRAMEntry set = { 0, (unsigned)&box.level, 4, 256, 0x01D02000, 0, 0, 0x4000 + 32 * 40, 0, 0, 0, 1 };
    EDMA3SetPaRAM(0x01C00000, 1, &set); EDMA3SetPaRAM(0x01C00000, 40, &set);
    EDMA3EnableTransfer(0x01C00000, 1, EDMA3_TRIG_MODE_EVENT);`,
    `#pragma DATA_SECTION(box, ".ext")\nstruct { int level, count; } box;
    interrupt void sent(void) { if (box.count & 1) { box.level++; CacheWB((unsigned)&box.level, 4); } box.count++; }`,
  );
  expect(await messagesOn(source, C674X)).toEqual([]);
});

it('a ring whose handler starts with silence that main has written back is sound', async () => {
  const source = program(
    `EDMA3CCPaRAMEntry set = { 0, (unsigned)x, 4, 256, 0x01D02000, 4, 0, 0x4000 + 32 * 40, 0, 0, 0, 1 };
    ${fill('x')} CacheWB((unsigned)x, 1024);
    EDMA3SetPaRAM(0x01C00000, 1, &set); EDMA3SetPaRAM(0x01C00000, 40, &set);
    EDMA3EnableTransfer(0x01C00000, 1, EDMA3_TRIG_MODE_EVENT);
    for (;;) if (filled) { filled = 0; CacheWB((unsigned)x, 1024); }`,
    `${arrays('.ext', 'y')} volatile int filled; interrupt void sent(void) { int i; ${fill('x')} filled = 1; }`,
  );
  expect(await messagesOn(source, C674X)).toEqual([]);
});
