import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Cluster } from './cluster';
import { DelayedSnoop } from './delayed-snoop';

/** Small enough for a few dozen lines to keep every part full. */
const SHAPE = { lineBytes: 128, sets: 4, victimEntries: 4 };
const RUNS = { seed: 7, numRuns: 20 };

const address = fc
  .tuple(fc.nat(23), fc.constantFrom(0, 1, 63, 64, 127))
  .map(([line, offset]) => line * SHAPE.lineBytes + offset);
const step = fc.record({
  does: fc.constantFrom('load', 'load', 'store', 'store', 'burst', 'stream', 'dma', 'fence'),
  core: fc.nat(2),
  address,
  value: fc.integer({ min: 1, max: 255 }),
});

function faultsOf({ cores }: Cluster): string[] {
  const held = cores.map(({ cache }) => cache.l1d.contents());
  const lines = held.flat().map(({ line }) => line);
  const faults = new Set(lines).size < lines.length ? ['a line is held twice'] : [];
  cores.forEach(({ cache, copies }, core) => {
    const own = held[core].map(({ line }) => line).sort();
    if (own.join() !== [...cache.shadowTags].sort().join()) faults.push('the shadow tags differ');
    if (own.join() !== [...copies.keys()].sort().join()) faults.push('the bytes have other tags');
    if (own.length > SHAPE.sets + SHAPE.victimEntries) faults.push('L1D is overfull');
  });
  return faults;
}

describe('coherent cores', () => {
  it('read what a flat memory holds, and keep each line in one place that L2 knows', () => {
    const property = fc.property(fc.array(step, { minLength: 200, maxLength: 400 }), (steps) => {
      const cluster = new Cluster(3, SHAPE);
      const flat = new Uint8Array(25 * SHAPE.lineBytes);
      for (const { does, core, address: at, value } of steps) {
        if (does === 'load') expect(cluster.load(core, at)).toBe(flat[at]);
        if (does === 'stream') expect(cluster.readFromOutside(at)).toBe(flat[at]);
        if (does === 'dma') cluster.writeFromOutside(at, (flat[at] = value));
        if (does === 'fence') cluster.cores[core].cache.l1d.drainWrites();
        const stored = does === 'burst' ? 64 * (1 + (value % 2)) : Number(does === 'store');
        for (let byte = at; byte < at + stored; byte++)
          cluster.store(core, byte, (flat[byte] = value));
        expect(faultsOf(cluster)).toEqual([]);
      }
      expect(flat.map((_, at) => cluster.readFromOutside(at))).toEqual(flat);
    });
    fc.assert(property, RUNS);
  });

  it('pass round even a line that they only read', () => {
    const cluster = new Cluster(2, SHAPE);
    for (let turn = 0; turn < 10; turn++) cluster.load(turn % 2, 0);
    expect(cluster.traffic).toMatchObject({ fills: 10, invalidations: 9 });
  });

  it("keep a stale copy of another core's L2 SRAM", () => {
    const cluster = new Cluster(2, SHAPE, () => 0);
    cluster.load(1, 0);
    cluster.store(0, 0, 5);
    expect([cluster.load(0, 0), cluster.load(1, 0)]).toEqual([5, 0]);
  });

  it("merge DMA's bytes over their own, and miss afterwards", () => {
    const cluster = new Cluster(1, SHAPE);
    cluster.load(0, 0);
    cluster.store(0, 0, 1);
    cluster.writeFromOutside(1, 2);
    expect([cluster.load(0, 0), cluster.load(0, 1), cluster.traffic.fills]).toEqual([1, 2, 2]);
  });

  it("lose a neighbour's bytes when a line is invalidated", () => {
    const cluster = new Cluster(1, SHAPE);
    cluster.store(0, 100, 9);
    cluster.cores[0].cache.snoop(0, 'discard');
    expect(cluster.load(0, 100)).toBe(0);
  });
});

describe('the delayed snoop', () => {
  const CORES = [0, 1, 2, 3];

  it('puts off every invalidation until the cores converge', () => {
    const memory = new DelayedSnoop(4, 128);
    CORES.forEach((core) => memory.diverge(core));
    for (let round = 0; round < 100; round++) {
      for (const core of CORES) memory.store(core, 4 * core, memory.load(core, 4 * core) + 1);
    }
    expect(memory.traffic).toEqual({ fills: 4, writeThroughs: 400, invalidations: 0 });
    CORES.forEach((core) => memory.converge(core));
    expect(memory.traffic.invalidations).toBe(4);
    expect(CORES.map((core) => memory.load(0, 4 * core))).toEqual([100, 100, 100, 100]);
  });

  it("keeps a core's own bytes right while it is diverged, and all bytes once it is not", () => {
    const move = fc.record({
      does: fc.constantFrom('store', 'store', 'load', 'load', 'switch'),
      core: fc.nat(3),
      word: fc.nat(7),
      value: fc.nat(255),
    });
    const property = fc.property(fc.array(move, { minLength: 100, maxLength: 300 }), (moves) => {
      const memory = new DelayedSnoop(4, 16);
      const flat = new Uint8Array(32);
      const diverged = new Set<number>();
      for (const { does, core, word, value } of moves) {
        const own = 4 * word + core;
        const read = diverged.has(core) ? own : value % flat.length;
        if (does === 'store') memory.store(core, own, (flat[own] = value));
        else if (does === 'load') expect(memory.load(core, read)).toBe(flat[read]);
        else if (diverged.delete(core)) memory.converge(core);
        else {
          diverged.add(core);
          memory.diverge(core);
        }
      }
      CORES.forEach((core) => memory.converge(core));
      for (const core of CORES) expect(flat.map((_, at) => memory.load(core, at))).toEqual(flat);
    });
    fc.assert(property, RUNS);
  });
});
