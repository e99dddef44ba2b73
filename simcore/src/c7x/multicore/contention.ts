import type { LevelOneShape } from '../level-one';
import { Cluster } from './cluster';
import { DelayedSnoop } from './delayed-snoop';
import type { SharedMemory, Traffic } from './line-memory';

/** Longer patterns are replayed this far, and their traffic is scaled. */
const MAX_ROUNDS = 4096;
/** Puts each core's data far from the others', on a line boundary. */
const PADDED_DISTANCE = 2 ** 32;

/** One access in a core's code: `times` steps of `stride`, starting again after `span` bytes. */
export interface Pattern {
  core: number;
  isWrite: boolean;
  address: number;
  size: number;
  stride: number;
  span: number;
  times: number;
}

export interface Contention {
  asIs: Traffic;
  /** With each core's data in lines of its own. */
  padded: Traffic;
  withDelayedSnoop: Traffic;
  /** Whether one core writes a byte that another uses, which no padding can cure. */
  sharesBytes: boolean;
}

/** The traffic when the cores run side by side and take turns, which is the worst order. */
export function contentionOf(patterns: readonly Pattern[], shape: LevelOneShape): Contention {
  const cores = Math.max(...patterns.map(({ core }) => core)) + 1;
  const ordered = patterns.toSorted(
    (a, b) => a.core - b.core || Number(a.isWrite) - Number(b.isWrite),
  );
  const apart = ordered.map((each) => ({
    ...each,
    address: each.address + each.core * PADDED_DISTANCE,
  }));
  const delayed = new DelayedSnoop(cores, shape.lineBytes);
  for (let core = 0; core < cores; core++) delayed.diverge(core);
  const converge = (): void => ordered.forEach(({ core }) => delayed.converge(core));
  return {
    asIs: replayed(ordered, new Cluster(cores, shape)),
    padded: replayed(apart, new Cluster(cores, shape)),
    withDelayedSnoop: replayed(ordered, delayed, converge),
    sharesBytes: sharesBytes(ordered),
  };
}

function* accessesOf(
  patterns: readonly Pattern[],
  from: number,
  to: number,
): Generator<[Pattern, number]> {
  for (let round = from; round < to; round++) {
    for (const pattern of patterns) {
      const { address, stride, span, times } = pattern;
      if (round < times) yield [pattern, address + ((round * stride) % span)];
    }
  }
}

/** What a long pattern leaves unreplayed is taken to go as the second half of the replay did. */
function replayed(patterns: readonly Pattern[], memory: SharedMemory, end?: () => void): Traffic {
  const run = (from: number, to: number): Traffic => {
    for (const [{ core, isWrite }, address] of accessesOf(patterns, from, to)) {
      if (isWrite) memory.store(core, address, 0);
      else memory.load(core, address);
    }
    return { ...memory.traffic };
  };
  const [halfway, last] = [run(0, MAX_ROUNDS / 2), run(MAX_ROUNDS / 2, MAX_ROUNDS)];
  end?.();
  // Cores contend only while at least two of them still run.
  const lengths = [...new Set(patterns.map(({ core }) => core))].map((core) =>
    Math.max(...patterns.filter((each) => each.core === core).map(({ times }) => times)),
  );
  const [, rounds = 0] = lengths.sort((a, b) => b - a);
  const factor = Math.max(rounds - MAX_ROUNDS, 0) / (MAX_ROUNDS / 2);
  const scaled = (key: keyof Traffic): number =>
    Math.round(memory.traffic[key] + factor * (last[key] - halfway[key]));
  return {
    fills: scaled('fills'),
    invalidations: scaled('invalidations'),
    writeThroughs: scaled('writeThroughs'),
  };
}

function sharesBytes(patterns: readonly Pattern[]): boolean {
  const users = new Map<number, { core: number; isShared: boolean; isWritten: boolean }>();
  for (const [{ core, isWrite, size }, address] of accessesOf(patterns, 0, MAX_ROUNDS)) {
    for (let byte = address; byte < address + size; byte++) {
      const use = users.get(byte) ?? { core, isShared: false, isWritten: false };
      use.isShared ||= use.core !== core;
      use.isWritten ||= isWrite;
      if (use.isShared && use.isWritten) return true;
      users.set(byte, use);
    }
  }
  return false;
}
