import { deviceById } from '#simcore/devices/lookup';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buildAccessModel } from '../../server/src/access/build';
import { checkSource } from '../support/project';
import { damagedProgram } from './damage';

const CASES = Number(process.env.FUZZ_CASES ?? 200);
/** A simulation costs as much as this many lowerings. */
const LOWERED_PER_SIMULATED = 10;

it('lowers and schedules damaged programs', { timeout: 0 }, async () => {
  const device = deviceById('c6678')!;
  const lowers = fc.asyncProperty(damagedProgram, async (source) => {
    const { analysis } = await checkSource(source, { layoutOnly: true });
    const model = buildAccessModel(analysis.link.program, { device, schedule: 'compiler' });
    for (const entry of model.entries) expect(entry.program.functions[0].id).toBe(entry.function);
  });
  await fc.assert(lowers, { seed: 1, numRuns: CASES, endOnFailure: true });
});

it('gives damaged programs finite figures', { timeout: 0 }, async () => {
  const simulates = fc.asyncProperty(damagedProgram, async (source) => {
    const { analysis } = await checkSource(source);
    expect(analysis.failures.filter(({ message }) => message.includes('internal error'))).toEqual(
      [],
    );
    for (const { first } of analysis.runs) expect(first.counts.every(Number.isFinite)).toBe(true);
  });
  await fc.assert(simulates, {
    seed: 2,
    numRuns: CASES / LOWERED_PER_SIMULATED,
    endOnFailure: true,
  });
});
