import { expect } from 'vitest';
import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { FastMachine } from './fast-machine';
import { PairKind } from './pair-table';
import { ReferenceMachine } from './reference-machine';
import { Counter, COUNTERS_PER_ROW, Tally } from './tally';
import { withRows } from './testing';

export interface MachinePair {
  fast: FastMachine;
  plain: ReferenceMachine;
  /** Ends both runs and compares their results. */
  expectAgreement(): void;
}

export function machines(device: Device, setup: CacheSetup): MachinePair {
  const fast = new FastMachine(device, setup);
  const [fastTally, plainTally] = [fast.parts.tally, new Tally()].map(withRows);
  const plain = new ReferenceMachine(device, setup, plainTally);
  const expectAgreement = (): void => {
    fast.finish();
    plain.finish();
    expectSameResults(fastTally, plainTally, fast.cyclesExtrapolated);
    fast.release();
  };
  return { fast, plain, expectAgreement };
}

const MISS_COUNTERS = Array.from({ length: Counter.l1dReadStalls }, (_, n) => n as Counter).filter(
  // How many writes merge depends on timing.
  (counter) => counter !== Counter.l2Writes,
);
const STALLS = [
  Counter.l1dReadStalls,
  Counter.writeBufferStalls,
  Counter.bankStalls,
  Counter.l1pStalls,
];

/** Recording a state makes the DRAM controller report writes sooner, which moves a little blame. */
const UNCOMPARED = [Counter.dramConflictStalls, Counter.dramTurnaroundStalls];

function countersOf(tally: Tally): string[] {
  return [...tally.snapshot().counts].flatMap((count, index) => {
    const counter = index % COUNTERS_PER_ROW;
    const name = `row ${Math.floor(index / COUNTERS_PER_ROW)} ${Counter[counter] ?? counter}`;
    return count === 0 || UNCOMPARED.includes(counter) ? [] : [`${name} ${count}`];
  });
}

function expectSameResults(fast: Tally, plain: Tally, cyclesExtrapolated: boolean): void {
  const pairs = (tally: Tally): string[] =>
    tally
      .pairs()
      .filter((pair) => !cyclesExtrapolated || pair.kind !== PairKind.dramRow)
      .map((pair) => JSON.stringify(pair))
      .sort();
  expect(pairs(fast)).toEqual(pairs(plain));
  if (!cyclesExtrapolated) return expect(countersOf(fast)).toEqual(countersOf(plain));
  for (const counter of MISS_COUNTERS) {
    expect(fast.total(counter), Counter[counter]).toBe(plain.total(counter));
  }
  const stalls = (tally: Tally): number => STALLS.reduce((sum, c) => sum + tally.total(c), 0);
  expect(Math.abs(stalls(fast) - stalls(plain))).toBeLessThanOrEqual(0.01 * stalls(plain));
}
