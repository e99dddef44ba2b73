import { describe, expect, it } from 'vitest';
import { idmaCycles } from '../timing/idma';
import { Counter } from './tally';
import { builtInDevice, TestRig, type TestAccess } from './testing';

const KB = 1024;
const MB = 1024 * KB;
const DDR = 0x80000000;

const misses = (rig: TestRig): number => rig.total(Counter.l1dReadMisses);
const L1D_STALLS = [Counter.l1dReadStalls, Counter.writeBufferStalls];
const stalls = (rig: TestRig): number => rig.total(...L1D_STALLS);

function expectNear(model: number, published: number, share: number, slack = 0): void {
  const message = `model ${model}, published ${published}`;
  expect(Math.abs(model - published), message).toBeLessThanOrEqual(
    Math.max(share * published, slack),
  );
}

/** Measured miss counts include up to three stack accesses a call. */
function expectMeasured(
  rig: TestRig,
  published: [misses: number, stalls: number],
  calls = 1,
): void {
  expectNear(misses(rig), published[0], 0.03, 3 * calls);
  expectNear(stalls(rig), published[1], 0.1);
}

/** Two doublewords of one array in one cycle, as in the listing of SPRUGY8 example 3-10. */
function pair(address: number, write = false): TestAccess[] {
  return [
    { address, size: 8, stride: 16, gap: 1, write },
    { address: address + 8, size: 8, stride: 16, gap: 0, write },
  ];
}

/** TI's kernels on `short` arrays, with the loads as wide as the core has them for integers. */
class Kernels extends TestRig {
  private readonly width: number;

  constructor(target: string) {
    super(target);
    this.width = target === 'c6711' ? 4 : 8;
  }

  dot(x: number, h: number, n: number): void {
    if (this.width === 4) return this.loop(n / 2, [this.at(x, 1), this.at(h, 0)]);
    this.loop(n / 8, [...pair(x), ...pair(h)]);
  }

  /** Three loads in the three cycles that its multiplies take. */
  weightedDot(w: number, x: number, h: number, n: number): void {
    this.loop((2 * n) / this.width, [this.at(w, 2), this.at(x, 0), this.at(h, 1)]);
  }

  addConstant(from: number, to: number, n: number): void {
    if (this.width === 4)
      return this.loop(n / 2, [this.at(from, 1), { ...this.at(to, 0), write: true }]);
    this.loop(n / 8, [...pair(from), ...pair(to, true)]);
  }

  touch(address: number, bytes: number): void {
    this.loop(Math.ceil(bytes / 128), [
      { address, size: 1, stride: 128, gap: 1 },
      { address: address + 68, size: 1, stride: 128, gap: 0 },
    ]);
  }

  /** `block` outputs at a time, each block reading all taps and its window of the input. */
  fir(x: number, h: number, y: number, taps: number, outputs: number, block: number): void {
    const { width } = this;
    for (let output = 0; output < outputs; output += block) {
      const start = x + 2 * output;
      this.loop((2 * block) / width, [this.at(start, 1)]);
      this.loop((2 * taps) / width, [this.at(start + 2 * block, block), this.at(h, 0)]);
      this.loop((2 * block) / width, [{ ...this.at(y + 2 * output, 1), write: true }]);
    }
  }

  private at(address: number, gap: number): TestAccess {
    return { address, size: this.width, gap };
  }
}

function fourDots(rig: Kernels, [in1, in2, w1, w2]: number[], n: number): void {
  rig.dot(in1, w1, n);
  rig.dot(in2, w2, n);
  rig.dot(in1, w2, n);
  rig.dot(in2, w1, n);
}

/** Four inputs and then the weights, each of `n` elements, taken in `blocks` parts. */
function blockedDots(rig: Kernels, n: number, blocks: number, touch = false): void {
  const bytes = (2 * n) / blocks;
  for (let block = 0; block < blocks; block++) {
    const weights = 8 * n + block * bytes;
    if (touch) rig.touch(weights, bytes);
    for (let input = 0; input < 4; input++) {
      if (touch) rig.touch(2 * n * input + block * bytes, bytes);
      rig.dot(2 * n * input + block * bytes, weights, n / blocks);
    }
  }
}

/** Returns the stalls of each call of four passes of add-constant and dot. */
function addThenDot(rig: Kernels, base: number, n: number): number[] {
  const [out, reference] = [base + 8 * n, base + 10 * n];
  return [0, 1, 2, 3].flatMap((pass) => [
    rig.added(() => rig.addConstant(base + 2 * n * pass, out, n), ...L1D_STALLS),
    rig.added(() => rig.dot(out, reference, n), ...L1D_STALLS),
  ]);
}

/** Four channels of FIR and dot, laid out as inputs, output, taps and weights. */
function firThenDot(rig: Kernels, taps: number, outputs: number): void {
  const inputBytes = 2 * (taps + outputs);
  const [y, weights] = [4 * inputBytes, 5 * inputBytes];
  for (let channel = 0; channel < 4; channel++) {
    rig.fir(channel * inputBytes, y + 2 * outputs, y, taps, outputs, 4);
    rig.dot(y, weights, outputs);
  }
}

describe('C64x measurements (SPRU656A chapter 3)', () => {
  const spread = [0, 8 * KB, 16 * KB, 24 * KB];
  const packed = [0, 4 * KB, 8 * KB, 12 * KB];

  it('dot products of arrays that share sets', () => {
    const rig = new Kernels('c6416');
    fourDots(rig, spread, 2048);
    expectMeasured(rig, [455, 2730], 4);
  });

  it('dot products of contiguous arrays', () => {
    const rig = new Kernels('c6416');
    fourDots(rig, packed, 2048);
    expectMeasured(rig, [260, 1560], 4);
  });

  it('dot products after a touch loop', () => {
    const rig = new Kernels('c6416');
    rig.touch(0, 16 * KB);
    expectNear(stalls(rig), 515, 0.02);
    fourDots(rig, packed, 2048);
    expectMeasured(rig, [260, 544], 4);
  });

  it('weighted dot product, padded', () => {
    const rig = new Kernels('c6416');
    rig.weightedDot(0, 8 * KB, 16 * KB + 64, 4096);
    expectMeasured(rig, [385, 2433]);
  });

  it('weighted dot product, thrashing (depends on a schedule that TI does not give)', () => {
    const rig = new Kernels('c6416');
    rig.weightedDot(0, 8 * KB, 16 * KB, 4096);
    expectNear(misses(rig), 2817, 0.2);
    expectNear(stalls(rig), 20_485, 0.2);
    expect(rig.total(Counter.l1dConflictThrashing)).toBe(3 * 1024 - 3 * 128);
  });

  it.each([
    ['too large for L1D', 1, false, [4100, 24_704]],
    ['in blocks', 4, false, [2588, 15_528]],
    ['in blocks, touched first', 4, true, [2596, 5404]],
  ] as const)('dot products %s', (_, blocks, touch, published) => {
    const rig = new Kernels('c6416');
    blockedDots(rig, 16_384, blocks, touch);
    expectMeasured(rig, [...published], 4 * blocks);
  });

  it('FIR and dot product in a chain', () => {
    const rig = new Kernels('c6416');
    firThenDot(rig, 64, 1984);
    expectMeasured(rig, [390, 2327], 8);
  });

  it("add-constant: TI's formula for the first pass (it measured 342), then the measurements", () => {
    const [add, dot, laterAdd, laterDot] = addThenDot(new Kernels('c6416'), 0, 1024);
    expectNear(add, 6 + 7 * 31, 0.02);
    expectNear(dot, 384, 0.1);
    expectNear(laterAdd, 192, 0.1);
    expect(laterDot).toBe(0);
  });
});

describe('C621x/C671x measurements (SPRU656A chapters 3 and 4)', () => {
  it.each([
    ['that share sets', 2 * KB, [224, 848]],
    ['that are contiguous', KB, [128, 457]],
  ] as const)('dot products of arrays %s', (_, distance, published) => {
    const rig = new Kernels('c6711');
    fourDots(rig, [0, distance, 2 * distance, 3 * distance], 512);
    expectMeasured(rig, [...published], 4);
  });

  it('weighted dot product, padded', () => {
    const rig = new Kernels('c6711');
    rig.weightedDot(0, 2 * KB, 4 * KB + 32, 1024);
    expectMeasured(rig, [193, 712]);
  });

  it('weighted dot product, thrashing: the measurement lies between two schedules', () => {
    const [inTurn, inPairs] = [new Kernels('c6711'), new Kernels('c6711')];
    inTurn.weightedDot(0, 2 * KB, 4 * KB, 1024);
    inPairs.loop(
      256,
      [0, 2 * KB, 4 * KB].map((address) => ({ address, size: 8, gap: 2 })),
    );
    expect([misses(inPairs), misses(inTurn)]).toEqual([768, 1536]);
    expectNear(stalls(inTurn) / misses(inTurn), 4297 / 1089, 0.1);
  });

  it('add-constant, limited by the write buffer', () => {
    const [add, dot, laterAdd, laterDot] = addThenDot(new Kernels('c6711'), 0, 256);
    expectNear(add, 183, 0.1);
    expectNear(dot, 116, 0.1);
    expectNear(laterAdd, 64, 0.1);
    expect(laterDot).toBe(0);
  });

  it('dot products too large for L1D, then in blocks', () => {
    const [whole, blocked] = [new Kernels('c6711'), new Kernels('c6711')];
    blockedDots(whole, 4096, 1);
    blockedDots(blocked, 4096, 4);
    expectMeasured(whole, [2048, 7177]);
    expectNear(misses(blocked), 1280, 0.03);
    expectNear(stalls(blocked), 5639, 0.2);
  });

  it('FIR and dot product in a chain', () => {
    const rig = new Kernels('c6711');
    firThenDot(rig, 32, 480);
    // The 15 misses that TI counts beyond those of the arrays make its total 14% higher.
    expectNear(misses(rig), 205, 0.03, 3 * 8);
    expectNear(stalls(rig) / misses(rig), 846 / 205, 0.1);
  });

  it('a FIR of 4000 taps, two outputs at a time', () => {
    const rig = new Kernels('c6711');
    rig.fir(8000, 0, 20 * KB, 4000, 512, 2);
    expectMeasured(rig, [128_265, 545_264]);
  });
});

describe('stall formulas', () => {
  const L2_SRAM = { c6416: 0, dm6437: 0x800000, c6455: 0x800000 };
  const EXTERNAL = { c6416: DDR, dm6437: DDR, c6455: 0xe0000000 };

  /** Stalls of `count` misses, `perCycle` a cycle, on lines that L2 holds. */
  function burst(
    target: keyof typeof L2_SRAM,
    cached: boolean,
    count: number,
    perCycle: number,
  ): number {
    const base = cached ? EXTERNAL[target] : L2_SRAM[target];
    const rig = new TestRig(target, { l2: 64 * KB, cacheable: [{ origin: base, length: MB }] });
    rig.loop(count, [{ address: base, size: 4, stride: 64, write: true }]);
    const body = Array.from({ length: perCycle }, (_, k) => ({
      address: base + 64 * k,
      size: 4,
      stride: 64 * perCycle,
      gap: k === 0 ? 1 : 0,
    }));
    return rig.added(() => rig.loop(count / perCycle, body), ...L1D_STALLS);
  }

  // SPRU610 tables 3 and 4, SPRUFK5A table 3-17: single, two parallel, 64 consecutive, 64 in pairs.
  it.each([
    ['c6416', false, 6, 8, 4 + 2 * 64, 4 + 2 * 64],
    ['c6416', true, 8, 10, 6 + 2 * 64, 6 + 2 * 64],
    ['dm6437', false, 10.5, 14.5, 10.5 + 3 * 63, 6.5 + 3.5 * 64],
    ['dm6437', true, 12.5, 20.5, 12.5 + 7 * 63, 4.5 + 7.5 * 64],
    ['c6455', false, 12.5, 16.5, 12.5 + 3 * 63, 8.5 + 4 * 64],
    ['c6455', true, 14.5, 22.5, 14.5 + 7 * 63, 6.5 + 7.5 * 64],
  ] as const)('%s, L2 cache %s', (target, cached, single, parallel, consecutive, inPairs) => {
    expect(burst(target, cached, 1, 1)).toBe(single);
    expect(burst(target, cached, 2, 2)).toBe(parallel);
    expect(burst(target, cached, 64, 1)).toBe(consecutive);
    expectNear(burst(target, cached, 64, 2), inPairs, 0.02);
  });

  it('touching 32 KB (SPRUGY8 3.2.2)', () => {
    const [touched, singly] = [new Kernels('dm6437'), new Kernels('dm6437')];
    touched.touch(0x800000, 32 * KB);
    singly.loop(4096, [{ address: 0x800000, size: 8 }]);
    expectNear(stalls(touched) + 512 / 2 + 16, 2070.5, 0.02);
    expect(stalls(singly)).toBe(5376);
  });

  it('add-constant on a C645x (SPRUGY8 3.4.7)', () => {
    const calls = addThenDot(new Kernels('c6455'), 0x800000, 2048);
    expect(calls.slice(0, 4)).toEqual([863, 1600, 800, 0]);
  });

  it('two functions that share two L1P sets (SPRUGY8 3.4.3)', () => {
    const rounds = (second: number): number[] => {
      const rig = new TestRig('c6455');
      const round = (): void => {
        rig.machine.fetch(0, 0x800000, 3 * 32, 4);
        rig.machine.fetch(1, 0x800000 + second, 5 * 32, 4);
      };
      return [1, 2, 3].map(() => rig.added(round, Counter.l1pReadMisses));
    };
    expect(rounds(32 * KB + 32)).toEqual([8, 4, 4]);
    expect(rounds(3 * 32)).toEqual([8, 0, 0]);
  });

  it.each([
    ['c6416', 4, 1.5],
    ['dm6437', 6, 2.001],
    ['c6455', 8, 3.665],
  ] as const)('cold straight-line code on %s, %d to a packet', (target, density, perPacket) => {
    const rig = new TestRig(target);
    rig.machine.fetch(0, L2_SRAM[target], 1200 * 4 * density, density);
    expectNear(rig.total(Counter.l1pStalls), 1200 * perPacket, 0.02);
  });
});

describe('C620x figures (SPRU190D table 5-3)', () => {
  it('a load from and a store to an open SDRAM row', () => {
    const rig = new TestRig('c6201');
    const CE2 = 0x02000000;
    rig.readEach([CE2]);
    expectNear(
      rig.added(() => rig.readEach([CE2 + 4]), ...L1D_STALLS),
      17.5,
      0.1,
    );
    expectNear(
      rig.added(() => rig.machine.write(0, CE2, 4, 100), ...L1D_STALLS),
      7.5,
      0.1,
    );
  });
});

describe('C66x hardware', () => {
  const cachedDdr = (l2: number, prefetchable = true): TestRig =>
    new TestRig('c6678', { l2, cacheable: [{ origin: DDR, length: 256 * MB, prefetchable }] });

  function cyclesPerLine(rig: TestRig, bytes: number, write: boolean): number {
    const pass = (): void => rig.loop(bytes / 8, [{ address: DDR, size: 8, write }]);
    pass();
    return 16 + rig.added(pass, ...L1D_STALLS) / (bytes / 128);
  }

  // Chester Gillon's TMS320C6678_benchmarks. This figure is where drainToCache comes from.
  it('memset within L2 cache', () => {
    expectNear(cyclesPerLine(cachedDdr(512 * KB), 256 * KB, true), 20, 0.02);
  });

  // A known miss, at 116: the model is bound by the two row changes of each line and no more.
  it('memset beyond L2 cache, to within 12%', () => {
    expectNear(cyclesPerLine(cachedDdr(512 * KB), 2 * MB, true), 130, 0.12);
  });

  it.each([false, true])(
    'prefetch about doubles streaming speed (SPRAC21A), writes %s',
    (write) => {
      const on = cyclesPerLine(cachedDdr(128 * KB), MB, write);
      const off = cyclesPerLine(cachedDdr(128 * KB, false), MB, write);
      expectNear(off / on, 2, 0.25);
    },
  );

  it('IDMA rates of silicon 2.0 (SPRZ334H usage note 20)', () => {
    const rate = (source: number | undefined, destination: number): number =>
      KB / idmaCycles(builtInDevice('c6678'), { source, destination, bytes: KB })!;
    expectNear(rate(0xf00000, 0x800000), 7.69, 0.02);
    expectNear(rate(0x800000, 0x810000), 7.76, 0.02);
    expectNear(rate(undefined, 0x800000), 15.44, 0.02);
    expect(
      idmaCycles(builtInDevice('c6678'), { source: DDR, destination: 0x800000, bytes: 8 }),
    ).toBeUndefined();
  });

  // Mascareñas González et al. measured 61 to 75 cycles an access, 30% of them stores, at 1.2 GHz.
  it('uncached DDR accesses on KeyStone II', () => {
    const rig = new TestRig('66ak2h');
    const read = { address: DDR, size: 4, gap: 5 };
    rig.loop(1000, [read, read, { ...read, write: true }]);
    expectNear(5 + stalls(rig) / 3000, 68, 0.2);
  });
});
