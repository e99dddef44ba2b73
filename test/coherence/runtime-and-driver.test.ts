import { describe, expect, it } from 'vitest';
import { arrays, copy, program, use, verdictsOn } from './support';
import { C64X, C674X, expectTwins } from './twins';

describe('the run-time library', () => {
  const [WRITE_BACK, INVALIDATE] = ['wb', 'inv'].map(
    (verb) => `CACHE_${verb}L2(x, 1024, CACHE_WAIT);`,
  );

  it.each([
    'fread(x, 4, 256, 0)',
    'strcpy((char *)x, "ready")',
    'sprintf((char *)x, "%d", sum)',
    'edma3MemCpy(x, near, 1024)',
  ])('writes in %s', async (call) => {
    const source = program(`${call}; ${WRITE_BACK} ${copy('x', 'near')}`);
    await expectTwins(source, C64X, [WRITE_BACK], 'error missing-writeback');
  });

  it.each(['sum += memcmp(near, x, 1024)', 'fwrite(x, 4, 256, 0)'])('reads in %s', async (call) => {
    const source = program(`for (;;) { ${INVALIDATE} ${copy('near', 'x')} ${call}; }`);
    await expectTwins(source, C64X, [INVALIDATE], 'error missing-invalidate');
  });

  it("gives way to the project's own function", async () => {
    const own = 'int fread(void *to, int size, int count, void *file) { return 0; }';
    expect(
      await verdictsOn(program(`fread(x, 4, 256, 0); ${copy('x', 'near')}`, own), C64X),
    ).toEqual([]);
  });

  it('copies overlays by the core, which the C64x does not snoop for L1P', async () => {
    const needed = 'CACHE_invAllL1p();';
    const source = `extern int first_table, second_table; int n;
      #pragma CODE_SECTION(first, ".first")
      void first(void) { int i; for (i = 0; i < 64; i++) n += n >> 1; }
      #pragma CODE_SECTION(second, ".second")
      void second(void) { int i; for (i = 0; i < 64; i++) n ^= n << 1; }
      void main(void) { copy_in(&first_table); first(); copy_in(&second_table); ${needed} second(); }`;
    const rules = 'UNION run = L2 { .first: load = EXT\n .second: load = EXT }';
    await expectTwins(source, { ...C64X, rules }, [needed], 'error stale-code');
  });
});

describe('a set of the EDMA3 driver', () => {
  const needed = 'Cache_inv(y, 1024, Cache_Type_ALL, TRUE);';
  const driven = (body: string): string =>
    program(
      `unsigned channel = EDMA3_DRV_DMA_CHANNEL_ANY, link = EDMA3_DRV_LINK_CHANNEL, address;
      EDMA3_DRV_PaRAMRegs set = { 4, 0x60000000, 1024, 1, (unsigned)x, 0, 0, 0xFFFF, 0, 0, 0, 1 };
      EDMA3_DRV_requestChannel(0, &channel, 0, 0, 0, 0);
      EDMA3_DRV_requestChannel(0, &link, 0, 0, 0, 0);
      ${body}`,
      arrays('.ext', 'y'),
    );
  const round = `EDMA3_DRV_waitAndClearTcc(0, 0); ${needed} ${use('y')}`;
  const field = (name: string, value: string): string =>
    `EDMA3_DRV_setPaRAMField(0, channel, EDMA3_DRV_PARAM_FIELD_${name}, ${value});`;

  it.each([
    '((EDMA3_DRV_ParamentryRegs *)address)->DST = (unsigned)y;',
    '((unsigned *)address)[3] = (unsigned)y;',
    // x lies just below y.
    '((EDMA3_DRV_PaRAMRegs *)address)->aCnt = 2048;',
    field('DESTADDR', '(unsigned)y'),
    `${field('CCNT', '200')} ${field('ACNT', '10')} ${field('DESTCIDX', '10')}
      EDMA3_DRV_setOptField(0, channel, EDMA3_DRV_OPT_FIELD_ITCCHEN, 1);`,
  ])('is changed by %s', async (change) => {
    const source = driven(`EDMA3_DRV_getPaRAMPhyAddr(0, channel, &address);
      for (;;) { EDMA3_DRV_setPaRAM(0, channel, &set); ${change}
        EDMA3_DRV_enableTransfer(0, channel, EDMA3_DRV_TRIG_MODE_MANUAL); ${round} }`);
    await expectTwins(source, C674X, [needed], 'error missing-invalidate');
    expect(await verdictsOn(source.replace(needed, '').replace(change, ''), C674X)).toEqual([]);
  });

  it('is linked to by its address', async () => {
    const source = driven(`EDMA3_DRV_getPaRAMPhyAddr(0, link, &address);
      set.linkAddr = address & 0xFFFF; EDMA3_DRV_setPaRAM(0, channel, &set);
      set.destAddr = (unsigned)y; EDMA3_DRV_setPaRAM(0, link, &set);
      EDMA3_DRV_enableTransfer(0, channel, EDMA3_DRV_TRIG_MODE_EVENT);
      for (;;) { ${round} }`);
    await expectTwins(source, C674X, [needed], 'error missing-invalidate');
  });
});
