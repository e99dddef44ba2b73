import { describe, expect, it } from 'vitest';
import {
  arrays,
  bump,
  check,
  coherenceOf,
  copy,
  fill,
  program,
  use,
  verdictsOn,
  type Board,
} from './support';

/** The cases of SPRU610 section 7 and SPRUGY8 section 2.4, each faulty and sound. */

const C671X: Board = { target: 'c6713', l2: 0x10000 };
const C64X: Board = { target: 'dm642', l2: 0x10000 };
const C674X: Board = { target: 'c6748', l2: 0x10000 };
const C66X: Board = { target: 'c6678', l2: 0x10000 };
const ALL = [C671X, C64X, C674X, C66X];

const op = (name: string, what = 'x', bytes = '1024', wait = 'CACHE_WAIT'): string =>
  `CACHE_${name}(${what}, ${bytes}, ${wait});\n`;
const [OUT, IN] = [copy('x', 'near'), copy('near', 'x')];
const WRITEBACK = ['error missing-writeback'];
const INVALIDATE = ['error missing-invalidate'];
const MISUSE = 'warning cache-op-misuse';

async function messageOn(source: string, board: Board): Promise<string> {
  return coherenceOf(await check(source, board))
    .map(({ message }) => message)
    .join('\n');
}

describe.each(ALL)('on $target', (board) => {
  it('wants a write-back between the last write and the transfer', async () => {
    expect(await verdictsOn(program(fill('x') + OUT), board)).toEqual(WRITEBACK);
    expect(await verdictsOn(program(fill('x') + op('wbL2') + OUT), board)).toEqual([]);
  });

  it('wants cached lines invalid at the first read after a transfer', async () => {
    expect(await verdictsOn(program(use('x') + IN + use('x')), board)).toEqual(INVALIDATE);
    expect(await verdictsOn(program(use('x') + op('wbInvL2') + IN + use('x')), board)).toEqual([]);
    expect(await verdictsOn(program(use('x') + IN + op('wbInvL2') + use('x')), board)).toEqual([]);
  });

  it('wants no dirty line under an incoming transfer', async () => {
    expect(await verdictsOn(program(fill('x') + IN + op('wbInvL2') + use('x')), board)).toEqual(
      INVALIDATE,
    );
    expect(await verdictsOn(program(fill('x') + op('wbInvL2') + IN + use('x')), board)).toEqual([]);
  });

  it('is silent where hardware snoops, and where memory is uncached', async () => {
    expect(await verdictsOn(program(bump('near') + IN + OUT + use('near')), board)).toEqual([]);
    expect(
      await verdictsOn(program(bump('x') + OUT + IN + use('x')), { target: board.target }),
    ).toEqual([]);
  });
});

describe('an operation that is there but does not help', () => {
  it.each([
    [
      'counts elements',
      fill('x') + op('wbL2', 'x', '256') + OUT,
      'covers only 256 of the 1,024 bytes: its length is in bytes, not elements',
    ],
    ['acts on L1D only', bump('x') + op('wbL1d') + OUT, 'acts on L1D only'],
    ['comes before the write', op('wbL2') + fill('x') + OUT, 'comes before that access'],
    ['comes after the transfer', fill('x') + OUT + op('wbL2'), 'comes too late'],
    ['throws the data away', fill('x') + op('invL2') + OUT, 'throws the new bytes away'],
    ['is followed by a read', op('invL2') + use('x') + IN + use('x'), 'comes before that access'],
    ['invalidates L1D only', use('x') + IN + op('invL1d') + use('x'), 'acts on L1D only'],
  ])('%s', async (_, body, reason) => {
    const [finding, ...others] = coherenceOf(await check(program(body), C66X));
    expect([finding.severity, others]).toEqual(['error', []]);
    expect(finding.message).toContain(reason);
    expect(finding.related.length).toBeGreaterThan(0);
    expect(finding.symbols).toEqual(['x']);
  });

  it('is undone by a read while the transfer runs', async () => {
    const body = (early: string): string =>
      `${op('invL2')}int id = DAT_copy(near, x, 1024); ${early} DAT_wait(id);\n${use('x')}`;
    expect(await verdictsOn(program(body('sum = x[3];')), C674X)).toEqual(INVALIDATE);
    expect(await verdictsOn(program(body('')), C674X)).toEqual([]);
  });
});

describe('levels', () => {
  it('knows that L1D allocates on reads only', async () => {
    expect(await verdictsOn(program(fill('x') + OUT), { ...C66X, l2: 0 })).toEqual([]);
    expect(await verdictsOn(program(bump('x') + OUT), { ...C66X, l2: 0 })).toEqual(WRITEBACK);
  });

  it('lets an L2 operation reach L1D without an L2 cache only from the C64x+ on', async () => {
    const source = (name: string): string => program(bump('x') + op(name) + OUT);
    expect(await verdictsOn(source('wbL2'), { ...C64X, l2: 0 })).toEqual([MISUSE, ...WRITEBACK]);
    expect(await verdictsOn(source('wbInvL1d'), { ...C64X, l2: 0 })).toEqual([]);
    expect(await verdictsOn(source('wbL2'), { ...C674X, l2: 0 })).toEqual([]);
  });

  it('lets an L2 write-back drop L1D lines only up to the C64x', async () => {
    const source = program(bump('x') + op('wbL2') + fill('x') + op('invL1d') + op('wbL2') + OUT);
    expect(await verdictsOn(source, C64X)).toEqual([]);
    expect(await verdictsOn(source, C674X)).toEqual(WRITEBACK);
  });

  it('knows the operations that older families lack', async () => {
    expect(await verdictsOn(program(use('x') + IN + op('invL2') + use('x')), C671X)).toEqual([
      MISUSE,
      ...INVALIDATE,
    ]);
    expect(await verdictsOn(program(use('x') + IN + op('invL2') + use('x')), C64X)).toEqual([]);
    expect(await verdictsOn(program(bump('x') + op('wbL1d') + OUT), { ...C64X, l2: 0 })).toEqual([
      MISUSE,
      ...WRITEBACK,
    ]);
    expect(await verdictsOn(program(bump('x') + op('wbL1d') + OUT), { ...C674X, l2: 0 })).toEqual(
      [],
    );
  });

  it('needs only L1D operations for MSMC', async () => {
    const source = (call: string): string =>
      program(bump('m') + call + copy('m', 'near'), arrays('.msmc', 'm'));
    expect(await verdictsOn(source(''), C66X)).toEqual(WRITEBACK);
    expect(await verdictsOn(source(op('wbL1d', 'm')), C66X)).toEqual([]);
  });

  it('wants a flush before a resize only up to the C64x', async () => {
    const older = (flush: string): string =>
      program(
        `CACHE_setL2Mode(CACHE_64KCACHE); CACHE_enableCaching(CACHE_EMIFA_CE00);\n${fill('x')}${flush}CACHE_setL2Mode(CACHE_32KCACHE);\n`,
      );
    expect(await verdictsOn(older(''), { target: 'dm642' })).toEqual([MISUSE]);
    expect(await verdictsOn(older('CACHE_wbInvAllL2(CACHE_WAIT);'), { target: 'dm642' })).toEqual(
      [],
    );
    const later = program(
      `CACHE_setL2Size(CACHE_64KCACHE); CACHE_enableCaching(128);\n${fill('x')}CACHE_setL2Size(CACHE_32KCACHE);\n${OUT}`,
    );
    expect(await verdictsOn(later, { target: 'c6678' })).toEqual([]);
  });
});

describe('cache-op-misuse', () => {
  const big = '#pragma DATA_SECTION(big, ".ext")\n#pragma DATA_ALIGN(big, 128)\nint big[65536];';
  const send = (call: string): string =>
    program(
      `for (i = 0; i < 65536; i++) big[i] = i;\n${call}EdmaMgr_copy1D1D(0, big, (void *)0xA0000000, sizeof big);\n`,
      big,
    );

  it('finds a word count that overflows, in the library that does not split', async () => {
    expect(await verdictsOn(send(op('wbL2', 'big', 'sizeof big')), C66X)).toEqual([
      MISUSE,
      ...WRITEBACK,
    ]);
    expect(
      await verdictsOn(send('Cache_wb(big, sizeof big, Cache_Type_ALL, TRUE);'), C66X),
    ).toEqual([]);
  });

  it('finds a transfer that overtakes a write-back', async () => {
    const hasty = fill('x') + op('wbL2', 'x', '1024', 'CACHE_NOWAIT');
    expect(await verdictsOn(program(hasty + OUT), C66X)).toEqual([MISUSE]);
    expect(await verdictsOn(program(`${hasty}CACHE_wbL2Wait();${OUT}`), C66X)).toEqual([]);
    expect(await verdictsOn(program(`${hasty}_mfence(); _mfence();${OUT}`), C66X)).toEqual([]);
  });

  it('finds a global invalidate over dirty data', async () => {
    expect(await verdictsOn(program(`${bump('near')}CACHE_invAllL1d(CACHE_WAIT);`), C66X)).toEqual([
      MISUSE,
    ]);
    expect(
      await verdictsOn(program(`${bump('near')}CACHE_wbInvAllL1d(CACHE_WAIT);`), C66X),
    ).toEqual([]);
  });
});

describe('shared-cache-line', () => {
  const source = (words: number, align = ''): string =>
    `#pragma DATA_SECTION(rx, ".ext")\n#pragma DATA_ALIGN(rx, 128)\nint rx[${words}];\n#pragma DATA_SECTION(frames, ".ext")\n${align}\nint frames;
     int main(void) { frames++; DAT_wait(DAT_copy((void *)0x90000000, rx, sizeof rx)); CACHE_invL2(rx, sizeof rx, CACHE_WAIT); return rx[0]; }`;

  it('names the neighbour', async () => {
    expect(await verdictsOn(source(50), C674X)).toEqual(['warning shared-cache-line']);
    expect(await messageOn(source(50), C674X)).toMatch(
      /rx .* 128-byte line at 0xC0000080 with frames/,
    );
  });

  it('accepts whole lines, and 64 bytes where only L1D caches', async () => {
    expect(await verdictsOn(source(64), C674X)).toEqual([]);
    expect(
      await verdictsOn(source(50, '#pragma DATA_ALIGN(frames, CACHE_L2_LINESIZE)'), C674X),
    ).toEqual([]);
    expect(await verdictsOn(source(48), { ...C674X, l2: 0 })).toEqual([]);
  });
});

describe('the prefetch buffer', () => {
  const source = (clear: string): string =>
    program(
      `${use('x')}${copy('near', 'x + 256')}${op('invL2', 'x + 256')}${clear}${use('(x + 256)')}`,
    ).replace('x[256];', 'x[512];');

  it('may hold the start of the next buffer on the C66x alone', async () => {
    expect(await messageOn(source(''), C66X)).toContain('prefetch buffer');
    expect(await verdictsOn(source('CSL_XMC_invalidatePrefetchBuffer();'), C66X)).toEqual([]);
    expect(await verdictsOn(source(''), C674X)).toEqual([]);
  });
});

describe('stale-code', () => {
  const rules = 'UNION { .one load = EXT, .two load = EXT } run = L2';
  const overlays = (bring: string): string => `extern char two_load[], overlay[];
    int sum;
    #pragma CODE_SECTION(one, ".one")
    void one(void) { int i; for (i = 0; i < 64; i++) sum += i * sum; }
    #pragma CODE_SECTION(two, ".two")
    void two(void) { int i; for (i = 0; i < 64; i++) sum ^= i + sum; }
    int main(void) { one();\n${bring}\ntwo(); return sum; }`;
  const byDma = 'DAT_wait(DAT_copy((void *)0x90000000, (void *)two, 512));';

  it('wants L1P invalidated after DMA brings an overlay, from the C64x+ on', async () => {
    expect(await verdictsOn(overlays(byDma), { ...C674X, rules })).toEqual(['error stale-code']);
    expect(await verdictsOn(overlays(`${byDma} CacheInvL1pAll();`), { ...C674X, rules })).toEqual(
      [],
    );
    expect(await verdictsOn(overlays(byDma), { ...C64X, rules })).toEqual([]);
  });

  it('sees an overlay that memcpy brings to a symbol of the linker', async () => {
    const board = { ...C66X, rules: `${rules}, RUN_START(overlay)` };
    const bring = 'memcpy(overlay, two_load, 512);';
    expect(await verdictsOn(overlays(bring), board)).toEqual(['error stale-code']);
    expect(await verdictsOn(overlays(`${bring} CACHE_wbInvAllL2(CACHE_WAIT);`), board)).toEqual([]);
  });

  it('sees an overlay that a copy table brings', async () => {
    expect(await verdictsOn(overlays('copy_in(two_load);'), { ...C66X, rules })).toEqual([
      'error stale-code',
    ]);
    expect(
      await verdictsOn(overlays('copy_in(two_load); CACHE_invAllL1p(CACHE_WAIT);'), {
        ...C66X,
        rules,
      }),
    ).toEqual([]);
  });

  it('sees an overlay that is shorter than a line', async () => {
    const source = overlays('copy_in(two_load);').replaceAll(/int i; for \(.*?\) /g, 'int i = 3; ');
    expect(await verdictsOn(source, { ...C66X, rules })).toEqual(['error stale-code']);
  });

  it.each([C64X, C66X])(
    'wants both operations for code that the core writes on $target',
    async (board) => {
      const source = (calls: string): string =>
        program(`((void (*)(void))near)();\n${bump('near')}${calls}((void (*)(void))near)();\n`);
      const [clean, drop] = [op('wbInvL1d', 'near'), op('invL1p', 'near')];
      expect(await verdictsOn(source(clean), board)).toEqual(['error stale-code']);
      expect(await verdictsOn(source(drop), board)).toEqual(['error stale-code']);
      expect(await verdictsOn(source(clean + drop), board)).toEqual([]);
    },
  );
});
