import { describe, expect, it } from 'vitest';
import { ASSUMED_RANGE } from '../devices/cache-setup';
import { PairKind } from './pair-table';
import { Counter } from './tally';
import { TestRig } from './testing';

const KB = 1024;
const MB = 1024 * KB;
const L2 = 0x00800000;
const L1D = 0x00f00000;
const MSMC = 0x0c000000;
const DDR = 0x80000000;
const CACHED_DDR = [{ origin: DDR, length: 64 * MB }];
const DEMAND_DDR = [{ ...CACHED_DDR[0], prefetchable: false }];

const spaced = (base: number, step: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => base + index * step);
const missesOf = (rig: TestRig, addresses: number[]): number =>
  rig.added(() => rig.readEach(addresses), Counter.l1dReadMisses);
const stallsOf = (rig: TestRig, addresses: number[]): number =>
  rig.added(() => rig.readEach(addresses), Counter.l1dReadStalls);

describe('miss classes', () => {
  it('names the row that evicted a line, and tells thrashing from reuse', () => {
    const rig = new TestRig('c6678');
    const evict = (): void => rig.readEach([L2 + 16 * KB, L2 + 32 * KB], 1);
    rig.readEach([L2]);
    evict();
    rig.readEach([L2]);
    expect(rig.tally.pairs()).toEqual([
      { victim: 0, culprit: 1, kind: PairKind.l1dConflict, count: 1 },
    ]);
    expect(rig.total(Counter.l1dConflictThrashing)).toBe(0);
    evict();
    rig.readEach([L2 + 4]);
    expect(rig.tally.get(0, Counter.l1dConflictThrashing)).toBe(1);
    expect(rig.tally.get(0, Counter.conflictStalls)).toBe(2 * 7);
  });

  it('calls a second pass over twice the cache capacity misses', () => {
    const rig = new TestRig('c6678');
    for (let pass = 0; pass < 2; pass++) rig.loop(8 * KB, [{ address: L2, size: 8 }]);
    const classes = [Counter.l1dCompulsory, Counter.l1dCapacity, Counter.l1dConflict];
    expect(classes.map((counter) => rig.total(counter))).toEqual([1024, 1024, 0]);
    expect(rig.total(Counter.l1dCapacityThrashing)).toBe(0);
  });

  it('counts both lines of a non-aligned load', () => {
    const rig = new TestRig('c6416');
    rig.machine.read(0, 60, 8, 1);
    const counters = [Counter.l1dReads, Counter.l1dReadMisses, Counter.l1dReadStalls];
    expect(counters.map((counter) => rig.total(counter))).toEqual([1, 2, 8]);
  });
});

describe('allocation', () => {
  it('is for reads in L1D, and for writes too in L2', () => {
    const rig = new TestRig('c6678', { l2: 32 * KB, cacheable: CACHED_DDR });
    rig.machine.write(0, DDR, 4, 1);
    expect(missesOf(rig, [DDR])).toBe(1);
    expect([rig.total(Counter.l2WriteMisses), rig.total(Counter.l2ReadMisses)]).toEqual([1, 0]);
    expect(rig.total(Counter.servedByL2Cache)).toBe(1);
  });

  it.each([
    ['c6416', 1],
    ['c6678', 0],
  ])('an L2 eviction on %s costs %d L1D misses', (target, expected) => {
    const rig = new TestRig(target, { l2: 32 * KB, cacheable: CACHED_DDR });
    rig.readEach([DDR]);
    for (const address of spaced(DDR + 8 * KB, 8 * KB, 4)) rig.machine.write(0, address, 4, 1);
    expect(missesOf(rig, [DDR])).toBe(expected);
  });

  it('charges five lines in a four-way L2 set as conflicts', () => {
    const rig = new TestRig('c6678', { l2: 64 * KB, cacheable: DEMAND_DDR });
    const lines = spaced(DDR, 16 * KB, 5);
    rig.readEach(lines);
    const stalls = stallsOf(rig, lines);
    expect(rig.total(Counter.l2Conflict)).toBe(5);
    expect(rig.total(Counter.l2ConflictStalls)).toBe(stalls - 5 * 9);
  });

  it('gives a C671x one L2 way for each 16 KB', () => {
    const secondPass = (l2: number): number => {
      const rig = new TestRig('c6713', { l2, cacheable: CACHED_DDR });
      for (let pass = 0; pass < 2; pass++) rig.readEach(spaced(DDR, 16 * KB, 3));
      return rig.total(Counter.l2ReadMisses) - 3;
    };
    expect([secondPass(32 * KB), secondPass(48 * KB)]).toEqual([3, 0]);
  });

  it('stops while a cache is frozen', () => {
    const rig = new TestRig('c6748');
    rig.readEach([L2]);
    rig.machine.configure({ kind: 'freeze', level: 'l1d', frozen: true });
    expect(missesOf(rig, [L2, L2 + 64, L2 + 64])).toBe(2);
  });

  it('lets code and data evict each other in L2', () => {
    const rig = new TestRig('c6678', { l2: 32 * KB, cacheable: CACHED_DDR });
    rig.readEach([DDR]);
    for (const address of spaced(DDR + 8 * KB, 8 * KB, 4)) rig.machine.fetch(1, address, 32, 4);
    rig.readEach([DDR + 64]);
    expect(rig.tally.pairs()).toContainEqual({
      victim: 0,
      culprit: 1,
      kind: PairKind.l2Conflict,
      count: 1,
    });
  });
});

describe('cacheability', () => {
  it('is off for external memory after reset, until a MAR is set', () => {
    const rig = new TestRig('c6678');
    rig.readEach([DDR, DDR]);
    expect([rig.total(Counter.uncachedReads), rig.total(Counter.dramRequests)]).toEqual([2, 2]);
    expect(rig.total(Counter.uncachedStalls)).toBe(rig.total(Counter.l1dReadStalls));
    rig.machine.configure({ kind: 'region', address: DDR + MB, bytes: 1, cacheable: true });
    expect(missesOf(rig, [DDR, DDR, DDR + 16 * MB])).toBe(1);
    expect(rig.total(Counter.uncachedReads)).toBe(3);
  });

  it('cannot be had beyond the MARs of a C671x', () => {
    const rig = new TestRig('c6713', { cacheable: [{ origin: DDR, length: 256 * MB }] });
    rig.readEach([DDR + 63 * MB, DDR + 64 * MB]);
    expect(rig.total(Counter.uncachedReads)).toBe(1);
  });

  it.each([
    ['c6416', 2, 0],
    ['c6678', 0, 1],
  ])('on %s leaves %d fetches uncached and %d missed', (target, uncached, missed) => {
    const rig = new TestRig(target);
    for (let pass = 0; pass < 2; pass++) rig.machine.fetch(0, DDR, 32, 4);
    expect([rig.total(Counter.uncachedFetches), rig.total(Counter.l1pReadMisses)]).toEqual([
      uncached,
      missed,
    ]);
  });

  it('keeps MSMC out of L2, except through an alias', () => {
    const alias = { origin: 0x30000000, length: 4 * MB };
    const rig = new TestRig('c6678', { l2: 64 * KB, msmcAliases: [alias], cacheable: [alias] });
    expect(stallsOf(rig, [MSMC, MSMC + 64])).toBe(2 * (7 + 12.75));
    expect(stallsOf(rig, [alias.origin, alias.origin + 64])).toBe(9 + 12.75 + 1 + 9);
  });

  it("treats a core's own global address as local, and another core's as outside", () => {
    const rig = new TestRig('c6678', { core: 1 });
    rig.readEach([0x11800000, 0x10800000]);
    expect([rig.total(Counter.servedByL2Sram), rig.total(Counter.uncachedReads)]).toEqual([1, 1]);
  });

  it('of assumed buffers follows the memory that they stand for', () => {
    const rig = new TestRig('c6678', { assumedLike: DDR });
    expect(missesOf(rig, [ASSUMED_RANGE.origin])).toBe(0);
    rig.machine.configure({ kind: 'region', address: DDR, bytes: MB, cacheable: true });
    expect(missesOf(rig, [ASSUMED_RANGE.origin + 100 * MB])).toBe(1);
    expect(stallsOf(new TestRig('c6678', { assumedLike: L2 }), [ASSUMED_RANGE.origin])).toBe(7);
  });

  it('does not apply to registers', () => {
    const rig = new TestRig('c6201');
    expect(stallsOf(rig, [0x01800000])).toBe(5);
    expect([rig.total(Counter.peripheralAccesses), rig.total(Counter.uncachedReads)]).toEqual([
      1, 0,
    ]);
  });
});

describe('misses that leave the core', () => {
  it.each([
    ['c6416', 1],
    ['c6678', 2],
  ])('on %s go %d at a time', (target, outstanding) => {
    const stalls = (gap: number): number => {
      const rig = new TestRig(target, { l2: 256 * KB, cacheable: DEMAND_DDR });
      rig.loop(100, [{ address: DDR, size: 4, stride: 128, gap }]);
      return rig.total(Counter.l1dReadStalls);
    };
    expect(stalls(10) / stalls(1)).toBeCloseTo(outstanding, 0.7);
  });
});

describe('the prefetcher', () => {
  const hits = (streams: number, stride: number): number => {
    const rig = new TestRig('c6678');
    const starts = spaced(MSMC + 64 * KB, 128 * KB + 256, streams);
    rig.loop(
      100,
      starts.map((address) => ({ address, size: 4, stride, gap: 50 })),
    );
    return rig.total(Counter.prefetchHits) / streams;
  };

  it('follows adjacent lines up or down, after crossing 128 bytes', () => {
    expect([hits(1, 64), hits(1, -64), hits(1, 128)]).toEqual([97, 98, 0]);
  });

  it('follows eight streams, and loses them when there are many more', () => {
    expect([hits(8, 64), hits(13, 64)]).toEqual([97, 0]);
  });
});

describe('bank conflicts', () => {
  type Access = [kind: 'read' | 'write', offset: number, size: number];

  function stalls(target: string, base: number, first: Access, second: Access, gap = 0): number {
    const rig = new TestRig(target, { l1d: 16 * KB * Number(target !== 'c6201') });
    rig.readEach([base, base + 32, base + 64]);
    rig.machine[first[0]](0, base + first[1], first[2], 100);
    rig.machine[second[0]](1, base + second[1], second[2], gap);
    return rig.tally.get(1, Counter.bankStalls);
  }

  it.each<[string, Access, Access, number]>([
    ['reads of one bank', ['read', 0, 4], ['read', 32, 4], 1],
    ['reads of neighbouring banks', ['read', 0, 4], ['read', 36, 4], 0],
    ["a doubleword's second bank", ['read', 36, 2], ['read', 0, 8], 1],
    ['reads of one word', ['read', 0, 2], ['read', 2, 2], 0],
    ['writes to different bytes of one word', ['write', 0, 2], ['write', 2, 2], 0],
    ['writes to the same byte', ['write', 0, 4], ['write', 2, 1], 1],
    ['a read and a write of one word', ['read', 0, 2], ['write', 2, 2], 1],
  ])('from the C64x on: %s', (_, first, second, expected) => {
    expect(stalls('c6416', 0, first, second)).toBe(expected);
    expect(stalls('c6678', L1D, first, second)).toBe(expected);
  });

  it('need two hits in one cycle', () => {
    expect(stalls('c6416', 0, ['read', 0, 4], ['write', KB, 4])).toBe(0);
    expect(stalls('c6416', 0, ['read', 0, 4], ['read', 32, 4], 1)).toBe(0);
  });

  it('on a C671x need a write to the same word', () => {
    expect(stalls('c6713', 0, ['read', 0, 4], ['write', 32, 4])).toBe(0);
    expect(stalls('c6713', 0, ['read', 0, 4], ['read', 0, 4])).toBe(0);
    expect(stalls('c6713', 0, ['read', 0, 2], ['write', 2, 2])).toBe(1);
  });

  it('on a C6201 arise within a block, even for one word', () => {
    expect(stalls('c6201', DDR, ['read', 0, 2], ['read', 0, 2])).toBe(1);
    expect(stalls('c6201', DDR, ['read', 0, 2], ['read', 8, 2])).toBe(1);
    expect(stalls('c6201', DDR, ['read', 0, 2], ['read', 2, 2])).toBe(0);
    expect(stalls('c6201', DDR, ['read', 0, 2], ['read', 32 * KB, 2])).toBe(0);
  });
});

describe('the write and victim buffers', () => {
  const stallsPerStore = (
    target: string,
    address: number,
    size: number,
    stride: number,
  ): number => {
    const rig = new TestRig(target, {
      l2: 64 * KB,
      cacheable: [{ origin: 0xe0000000, length: MB }],
    });
    const pass = (): void => rig.loop(1000, [{ address, size, stride, write: true }]);
    pass();
    return rig.added(pass, Counter.writeBufferStalls) / 1000;
  };

  it('keep up with stores that merge, and take 2 cycles for each that does not', () => {
    expect(stallsPerStore('c6455', L2, 8, 8)).toBe(0);
    expect(stallsPerStore('c6455', L2, 8, 16)).toBeCloseTo(1, 1);
  });

  it('merge nothing bound for L2 cache on a C64x+, which takes 6 cycles an entry', () => {
    expect(stallsPerStore('c6455', 0xe0000000, 8, 8)).toBeCloseTo(5, 1);
  });

  it('drain at half the rate when a C64x stores to one L2 bank', () => {
    expect(stallsPerStore('c6416', 0, 8, 72)).toBe(0);
    expect(stallsPerStore('c6416', 0, 8, 64)).toBeCloseTo(1, 1);
  });

  it('hold up a miss behind a dirty victim', () => {
    const rig = new TestRig('c6455');
    rig.loop(512, [{ address: L2, size: 4, stride: 64 }]);
    rig.loop(512, [{ address: L2, size: 4, stride: 64, write: true }]);
    const evict = (): void => rig.loop(2, [{ address: L2 + 32 * KB, size: 4, stride: 64 }]);
    // The second waits out the victim's 10 cycles, less the one that it executes, and overlaps nothing.
    expect(rig.added(evict, Counter.l1dReadStalls)).toBe(12.5 + 9 + 12.5);
    expect(rig.total(Counter.l1dWritebacks)).toBe(2);
  });
});

describe('cache operations', () => {
  const range = { address: DDR, bytes: 128 };
  const dirtied = (target: string, l2: number): TestRig => {
    const rig = new TestRig(target, { l2, cacheable: DEMAND_DDR });
    rig.readEach([DDR]);
    rig.machine.write(0, DDR, 4, 1);
    return rig;
  };

  it.each([
    ['c6678', 32 * KB, 'l2', 'writeback', 1, 0],
    ['c6416', 32 * KB, 'l2', 'writeback', 1, 1],
    ['c6678', 0, 'l2', 'writeback-invalidate', 1, 1],
    ['c6416', 0, 'l2', 'writeback-invalidate', 0, 0],
    ['c6678', 32 * KB, 'l1d', 'writeback-invalidate', 0, 1],
    ['c6678', 32 * KB, 'l2', 'invalidate', 0, 1],
  ] as const)(
    '%s with %d of L2, %s %s: %d DRAM writes, %d misses',
    (target, l2, level, action, writes, misses) => {
      const rig = dirtied(target, l2);
      rig.machine.maintain(0, { level, action, range });
      expect(rig.total(Counter.dramWrites)).toBe(writes);
      expect(missesOf(rig, [DDR])).toBe(misses);
      expect(rig.total(Counter.l1dCapacity, Counter.l1dConflict)).toBe(0);
    },
  );

  it.each([
    ['c6678', L2, 16 * KB, 10],
    ['c6678', L2, 32 * KB, 0],
    ['c6416', 0, 0, 0],
  ])(
    'write back a resized L1D only where the hardware does (%s, case %#)',
    (target, base, bytes, lines) => {
      const rig = new TestRig(target);
      rig.loop(10, [
        { address: base, size: 4, stride: 64 },
        { address: base, size: 4, stride: 64, write: true },
      ]);
      rig.machine.flushBefore(0, { kind: 'size', level: 'l1d', bytes });
      expect(rig.total(Counter.l1dWritebacks)).toBe(lines);
    },
  );

  it('cost a start and a time for each line', () => {
    const rig = new TestRig('c6678');
    rig.machine.maintain(0, {
      level: 'l1d',
      action: 'invalidate',
      range: { address: L2 + 32, bytes: 640 },
    });
    expect(rig.total(Counter.cacheOperationCycles)).toBe(40 + 11 * 2);
  });
});
