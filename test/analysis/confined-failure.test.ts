import { afterEach, describe, expect, it, vi } from 'vitest';
import { Tally } from '#simcore/cache/tally';
import { Lowering } from '../../server/src/access/lower/function';
import { Frame } from '../../server/src/access/schedule/frame';
import { checkSource, verdicts } from '../support/project';

/** The first function of the source is the first to be lowered and to be scheduled. */
const STEPS = {
  lowering: () => vi.spyOn(Lowering.prototype, 'include'),
  scheduling: () => vi.spyOn(Frame.prototype, 'withSavedRegisters'),
  running: () => vi.spyOn(Tally.prototype, 'addRow'),
};

function failOnceIn(step: keyof typeof STEPS): void {
  STEPS[step]().mockImplementationOnce(() => {
    throw new Error('planted');
  });
}

function source(isCalled: boolean): string {
  return `float w[4096], x[4096], h[4096];
int spare[64];
void faulty(void) { int i; for (i = 0; i < 64; i++) spare[i] = i; }
int main(void) {
    float sum = 0; int i;
    ${isCalled ? 'faulty();' : ''}
    for (i = 0; i < 4096; i++) sum += w[i] * x[i] * h[i];
    return sum;
}`;
}

describe('an internal error in one function', () => {
  afterEach(() => vi.restoreAllMocks());

  it.each([
    ['lowering', true],
    ['lowering', false],
    ['scheduling', true],
    ['scheduling', false],
    ['running', false],
  ] as const)('while %s it costs only that function (called: %s)', async (step, isCalled) => {
    if (step !== 'running') failOnceIn(step);
    const check = await checkSource(source(isCalled), {
      // With entries chosen, a function that has failed to run is not tried again alone.
      settings: step === 'running' ? { entries: ['main', 'faulty'] } : {},
      onProgress: ({ subject }) => step === 'running' && subject === 'faulty' && failOnceIn(step),
    });
    expect(verdicts(check)).toEqual(['information analysis-incomplete', 'warning l1d-thrashing']);
    expect(check.findings[0].message).toBe('faulty was not analysed (internal error: planted).');
    const { loops, skippedLoops } = check.report();
    expect(loops).toMatchObject([{ line: 7 }]);
    // Three arrays take turns in two ways, so every read misses.
    expect(loops[0].l1d.readMisses).toBe(loops[0].l1d.reads);
    expect(skippedLoops).toMatchObject([{ line: 3 }]);
  });
});
