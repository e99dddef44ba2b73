import { describe, expect, it } from 'vitest';
import { contains } from '../../simcore/src/devices/device';
import { check, checkFiles, coherenceOf, program, use, verdictsOn, type Board } from './support';

const KB = 1024;

async function setupOf(
  body: string,
  board: Board,
): Promise<{ l2: number; l1d: number; cacheable: boolean; assumed: boolean }> {
  const { analysis } = await check(program(body), board);
  const { l2, l1d, cacheable, assumption } = analysis.setup!;
  const { address } = analysis.layout.symbols.get('x')!;
  return {
    l2,
    l1d,
    cacheable: cacheable.some((range) => contains(range, address)),
    assumed: assumption !== undefined,
  };
}

describe('the cache set-up', () => {
  it.each<[Board['target'], string, number, number]>([
    ['c6713', 'CACHE_setL2Mode(CACHE_48KCACHE); CACHE_enableCaching(CACHE_CE00);', 48, 4],
    ['dm642', 'CACHE_setL2Mode(CACHE_192KSRAM); CACHE_enableCaching(0x01848200);', 64, 16],
    [
      'c6678',
      'CACHE_setL2Size(CACHE_32KCACHE); CACHE_setL1DSize(CACHE_L1_16KCACHE); for (i = 128; i < 144; i++) CACHE_enableCaching(i);',
      32,
      16,
    ],
    [
      'c6678',
      'Cache_Size s; s.l1pSize = Cache_L1Size_32K; s.l1dSize = Cache_L1Size_8K; s.l2Size = Cache_L2Size_64K; Cache_setSize(&s); Cache_setMar(x, 1024, Cache_Mar_ENABLE);',
      64,
      8,
    ],
    [
      'dm6437',
      'BCACHE_Size s = { BCACHE_L1_32K, BCACHE_L1_4K, BCACHE_L2_64K }; BCACHE_setSize(&s); BCACHE_setMar(x, 1024, BCACHE_MAR_ENABLE);',
      64,
      4,
    ],
    [
      'c6748',
      'CacheEnableMAR(0xC0000000, 0x8000000); CacheEnable(L1PCFG_L1PMODE_32K | L2CFG_L2MODE_64K);',
      64,
      32,
    ],
    [
      'c6748',
      '*(volatile unsigned *)0x01840000 = 2; *(volatile int *)0x01840040 = 3; volatile unsigned *mar = (unsigned *)0x01848000; for (i = 192; i < 200; i++) mar[i] |= 1;',
      64,
      16,
    ],
  ])('is followed on %s through %s', async (target, body, l2, l1d) => {
    expect(await setupOf(body, { target })).toEqual({
      l2: l2 * KB,
      l1d: l1d * KB,
      cacheable: true,
      assumed: false,
    });
  });

  it('leaves memory uncached from reset, and after caching is switched off', async () => {
    expect(await setupOf('', { target: 'c6678' })).toMatchObject({ l2: 0, cacheable: false });
    expect(
      await setupOf('CACHE_enableCaching(128); CACHE_disableCaching(128);', { target: 'c6678' }),
    ).toMatchObject({ cacheable: false });
  });

  it('gives way to the settings', async () => {
    expect(
      await setupOf('CACHE_setL2Size(CACHE_32KCACHE); CACHE_disableCaching(128);', {
        target: 'c6678',
        l2: 0,
      }),
    ).toMatchObject({ l2: 0, cacheable: true });
  });

  it.each(['board_cache_init();', 'CACHE_enableCaching(DDR_MAR);', 'gem->MAR[128] = 1;'])(
    'is an assumption after %s',
    async (body) => {
      expect(await setupOf(body, { target: 'c6678' })).toMatchObject({
        cacheable: true,
        assumed: true,
      });
    },
  );

  it('makes a cache operation cost cycles and later misses', async () => {
    const board: Board = { target: 'c6748', l2: 0 };
    const entry = async (call: string) =>
      (await check(program(use('x') + call + use('x')), board)).report().entries[0];
    const [plain, invalidating] = [
      await entry('CacheInv((unsigned)near, 1024);'),
      await entry('CacheInv((unsigned)x, 1024);'),
    ];
    expect(invalidating.l1d.readMisses - plain.l1d.readMisses).toBe(1024 / 64);
    expect(invalidating.executeCycles + invalidating.stalls.total).toBeGreaterThan(
      plain.executeCycles + plain.stalls.total,
    );
  });
});

describe('a BIOS configuration', () => {
  const SYS_BIOS = "var Cache = xdc.useModule('ti.sysbios.family.c66.Cache');\n";

  it.each<[Board['target'], string, string, number, boolean]>([
    [
      'c6678',
      'app.cfg',
      `${SYS_BIOS}Cache.initSize.l2Size = Cache.L2Size_64K; // Cache.MAR128_159 = 0;`,
      64,
      true,
    ],
    [
      'c6678',
      'app.cfg',
      `${SYS_BIOS}Cache.initSize = { l2Size: Cache.L2Size_32K };\nCache.setMarMeta(0x80000000, 0x1000000, Cache.Mar_DISABLE);`,
      32,
      false,
    ],
    [
      'dm6437',
      'app.tcf',
      'bios.GBL.C64PLUSL2CFG = "64k";\nprog.module("GBL").C64PLUSMAR128to159 = 0x00000001;',
      64,
      true,
    ],
    ['dm6437', 'app.tcf', 'bios.GBL.C64PLUSMAR128to159 = 0x00000002;', 0, false],
    [
      'dm642',
      'app.tcf',
      'bios.GBL.C641XCCFGL2MODE = "4-way cache (32k)";\nbios.GBL.C641XMARCE0 = 0x0003;',
      32,
      true,
    ],
    [
      'c6713',
      'app.cdb',
      '//!\n//# c6211.cdb\nglobal C621XL2CONFIGURE :: 1 {}\nglobal L2MODEOPTS :: "3-way cache" {}\nglobal L2MARMASK :: 1 {}',
      48,
      true,
    ],
  ])('is read for %s from %s: %s', async (target, name, text, l2, cacheable) => {
    expect(await setupOf('', { target, files: { [name]: text } })).toMatchObject({
      l2: l2 * KB,
      cacheable,
      assumed: false,
    });
  });

  it('is an assumption where it would have to be run', async () => {
    const files = {
      'app.cfg': `${SYS_BIOS}if (big()) { Cache.initSize.l2Size = Cache.L2Size_512K; }`,
    };
    expect(await setupOf('', { target: 'c6678', files })).toMatchObject({ l2: 0, assumed: true });
  });
});

describe('section-in-cache', () => {
  const TOP = '#pragma DATA_SECTION(top, ".top")\nint top[256];';
  const at = (address: string): Board => ({ target: 'c6678', rules: `.top > ${address}` });

  it('finds a section in the part of L2 that the program turns into cache', async () => {
    const source = (size: string): string =>
      program(`CACHE_setL2Size(${size}); sum = top[1];`, TOP);
    expect(await verdictsOn(source('CACHE_128KCACHE'), at('0x00860000'))).toEqual([
      'error section-in-cache',
    ]);
    expect(await verdictsOn(source('CACHE_64KCACHE'), at('0x00860000'))).toEqual([]);
  });

  it('knows that L1D is all cache after reset, unless unseen code may change that', async () => {
    const board = {
      ...at('L1D'),
      files: { 'l1d.cmd': 'MEMORY { L1D: o = 0x00F00000, l = 0x4000 }' },
    };
    const source = (call: string): string => program(`${call} sum = top[1];`, TOP);
    const settings = { linkerFiles: ['/project/link.cmd', '/project/l1d.cmd'] };
    expect(await verdictsOn(source(''), { ...board, settings })).toEqual([
      'error section-in-cache',
    ]);
    expect(
      await verdictsOn(source('CACHE_setL1DSize(CACHE_L1_16KCACHE);'), { ...board, settings }),
    ).toEqual([]);
    expect(await verdictsOn(source('platform_init();'), { ...board, settings })).toEqual([]);
  });
});

describe("an address outside a SYS/BIOS platform's memory", () => {
  const source = `int main(void) { volatile int *ready = (int *)0x9B000000;
    if (DNUM == 0) *ready = 1; else while (!*ready); return 0; }`;
  const kernel = { 'app.cfg': "var BIOS = xdc.useModule('ti.sysbios.BIOS');" };
  const verdictsWith = async (files: Record<string, string>): Promise<string[]> => {
    const result = await checkFiles({ 'main.c': source, ...kernel, ...files }, { target: 'c6678' });
    return coherenceOf(result).map(({ severity, rule }) => `${severity} ${rule}`);
  };
  const generated = (length: string): Record<string, string> => ({
    'Debug/configPkg/linker.cmd': `MEMORY { L2SRAM: org = 0x800000, len = 0x80000 DDR3: org = 0x80000000, len = ${length} }
      SECTIONS { .text > L2SRAM .stack > L2SRAM }`,
  });

  it('is not cached', async () => {
    expect(await verdictsWith(generated('0x1000000'))).toEqual([]);
    expect(await verdictsWith(generated('0x20000000'))).toEqual(['error missing-invalidate']);
  });

  it('gets a warning where the platform is not at hand', async () => {
    expect(await verdictsWith({ 'link.cmd': 'SECTIONS { .text > L2SRAM }' })).toEqual([
      'warning missing-invalidate',
    ]);
  });
});
