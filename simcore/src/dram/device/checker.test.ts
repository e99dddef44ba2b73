import { describe, expect, test } from 'vitest';
import { dramSystem } from '../system';
import { ProtocolChecker } from './checker';
import { dramParts } from './parts';
import type { Command } from './protocol';

type Step = [command: Command, bank: number, time: number];

function checkerAfter(part: string, steps: Step[]): ProtocolChecker {
  const checker = new ProtocolChecker(dramSystem(part, { ranks: 2 }).device);
  for (const [command, bank, time] of steps)
    expect(checker.fire({ command, bank, time })).toEqual([]);
  return checker;
}

const open: Step[] = [['ACT', 0, 0]];
const twoOpen = (bank: number): Step[] => [...open, ['ACT', bank, 50]];

/** The rule, the commands before, and the command that is first legal at the given time. */
// prettier-ignore
const boundaries: Record<string, [string, Step[], Step][]> = {
  'ddr3-1333': [
    ['tRCD', open, ['RD', 0, 9]],
    ['tRAS', open, ['PRE', 0, 24]],
    ['tRRD', open, ['ACT', 1, 5]],
    ['tFAW', [...open, ['ACT', 1, 5], ['ACT', 2, 10], ['ACT', 3, 15]], ['ACT', 4, 30]],
    ['tRP', [...open, ['PRE', 0, 100]], ['ACT', 0, 109]],
    ['tRP', [...open, ['PRE', 0, 100]], ['REF', 0, 109]],
    ['tCCD', [...open, ['RD', 0, 100]], ['RD', 0, 104]],
    ['tRTP', [...open, ['RD', 0, 100]], ['PRE', 0, 105]],
    ['tRTW', [...open, ['RD', 0, 100]], ['WR', 0, 100 + 9 + 4 + 2 - 7]],
    ['tWTR', [...open, ['WR', 0, 100]], ['RD', 0, 116]],
    ['tWR', [...open, ['WR', 0, 100]], ['PRE', 0, 121]],
    ['tRFC', [['REF', 0, 0]], ['ACT', 3, 107]],
    ['tRTRS', [...twoOpen(8), ['RD', 0, 100]], ['RD', 8, 106]],
  ],
  'ddr4-2400': [
    ['tRRD', open, ['ACT', 1, 4]],
    ['tRRD', open, ['ACT', 4, 6]],
    ['tCCD', [...twoOpen(1), ['RD', 0, 100]], ['RD', 1, 104]],
    ['tCCD', [...twoOpen(4), ['RD', 0, 100]], ['RD', 4, 106]],
    ['tWTR', [...twoOpen(1), ['WR', 0, 100]], ['RD', 1, 100 + 12 + 4 + 3]],
    ['tWTR', [...twoOpen(4), ['WR', 0, 100]], ['RD', 4, 100 + 12 + 4 + 9]],
  ],
  'lpddr4-3200': [
    ['command-bus', open, ['ACT', 8, 4]],
    ['tCCD', [...open, ['RD', 0, 100]], ['RD', 0, 108]],
  ],
  'ddr2-800': [['tCCD', [...open, ['RD', 0, 100]], ['RD', 0, 104]]],
  'sdr-100': [['tRTW', [...open, ['RD', 0, 100]], ['WR', 0, 100 + 3 + 4 + 1]]],
};

describe.each(Object.keys(boundaries))('%s', (part) => {
  test.each(boundaries[part])('%s is refused a clock early, not on time', (rule, steps, last) => {
    const checker = checkerAfter(part, steps);
    const [command, bank, time] = last;
    const early = checker.fire({ command, bank, time: time - 1 });
    expect(new Set(early.map((violation) => violation.rule))).toEqual(new Set([rule]));
    expect(checker.fire({ command, bank, time })).toEqual([]);
  });
});

test.each<[Command, Step[], string]>([
  ['RD', [], 'needs a bank that is open'],
  ['ACT', open, 'needs a bank that is closed'],
  ['REF', [['ACT', 5, 0]], 'needs a rank that is closed'],
])('%s in the wrong state', (command, steps, cause) => {
  const [violation] = checkerAfter('ddr3-1333', steps).fire({ command, bank: 0, time: 500 });
  expect(violation.message).toContain(cause);
});

test('a read must find its own row, and auto-precharge adds tRP to the precharge gap', () => {
  const checker = checkerAfter('ddr3-1333', []);
  checker.fire({ command: 'ACT', bank: 0, page: 8, time: 0 });
  expect(checker.fire({ command: 'RD', bank: 0, page: 16, time: 100 })).toHaveLength(1);
  checker.fire({ command: 'RD', bank: 0, page: 8, time: 100, autoPrecharge: true });
  expect(checker.fire({ command: 'ACT', bank: 0, time: 100 + 5 + 8 })).toHaveLength(1);
  expect(checker.fire({ command: 'ACT', bank: 0, time: 100 + 5 + 9 })).toEqual([]);
});

test('nine intervals without refresh are too many', () => {
  const late = checkerAfter('ddr3-1333', []).fire({ command: 'ACT', bank: 0, time: 9 * 5200 + 1 });
  expect(late.map(({ rule }) => rule)).toEqual(['tREFI']);
});

test('impossible timings are rejected', () => {
  const part = dramParts['ddr3-1333'];
  const device = { ...part, timing: { ...part.timing, tRC: 20 } };
  expect(() => new ProtocolChecker(device)).toThrow('tRC (20) is less than tRAS + tRP (33)');
});
