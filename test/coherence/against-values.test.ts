import { describe, expect, it } from 'vitest';
import type { Hazard } from '../../simcore/src/coherence/hazard';
import { Tracker } from '../../simcore/src/coherence/tracker/tracker';
import { resetSetup } from '../../simcore/src/devices/cache-setup';
import {
  correctProgram,
  damagedProgram,
  readsStaleData,
  sourceOf,
  wildProgram,
  type RandomProgram,
} from './random-programs';
import { verdictsOn } from './support';

const L2_BYTES = 0x10000;

function programs(make: (seed: number) => RandomProgram, count: number): RandomProgram[] {
  return Array.from({ length: count }, (_, seed) => make(1000 * seed));
}

/** Leaves out what only says that harm is possible, or that a call is useless. */
function hazardsOf({ device, hasL2, buffers, events }: RandomProgram): Hazard[] {
  const cacheable = [{ origin: buffers[1].address, length: 2 ** 24, prefetchable: false }];
  const setup = { ...resetSetup(device), l2: hasL2 ? L2_BYTES : 0, cacheable };
  const objectAt = (at: number) =>
    buffers.find(({ address, size }) => at >= address && at < address + size) ?? {
      address: at,
      size: 1,
    };
  const tracker = new Tracker(device, setup, objectAt);
  events.forEach((event, row) => {
    const range = { address: event.address, bytes: event.size };
    if (event.kind === 'maintain')
      return tracker.maintain(row, {
        level: event.level,
        action: event.action,
        range,
        waits: true,
      });
    if (event.kind === 'read' || event.kind === 'write')
      return tracker.accesses.access(row, event.address, event.size, event.kind === 'write');
    const side = {
      [event.kind === 'send' ? 'source' : 'destination']: { ...range, dimensions: [] },
    };
    tracker.begin(row, { channel: '', ...side, needsGlobal: false, runs: 'now' });
    tracker.complete('', true);
  });
  return tracker
    .finish()
    .filter(({ kind, latent }) => !latent && kind !== 'no-effect' && kind !== 'unavailable');
}

function described(program: RandomProgram): string {
  return `${program.target}, L2 ${program.hasL2}: ${sourceOf(program)}`;
}

describe('the tracker, against a machine that carries values', () => {
  it.each([
    ['that lack operations', damagedProgram],
    ['of arbitrary events', wildProgram],
  ])('reports every stale read of programs %s', (_, make) => {
    const faulty = programs(make, 700).filter(readsStaleData);
    expect(faulty.length).toBeGreaterThan(80);
    expect(
      faulty
        .filter((program) => hazardsOf(program).length === 0)
        .map(described)
        .slice(0, 2),
    ).toEqual([]);
  });

  it('finds nothing in correct programs, as that machine does not', () => {
    const flagged = programs(correctProgram, 300).filter(
      (program) => readsStaleData(program) || hazardsOf(program).length > 0,
    );
    expect(flagged.map(described).slice(0, 2)).toEqual([]);
  });
});

describe('the whole pipeline, on the same programs as C', () => {
  const verdicts = (program: RandomProgram): Promise<string[]> =>
    verdictsOn(sourceOf(program), { target: program.target, l2: program.hasL2 ? L2_BYTES : 0 });

  it('gives an error for every stale read', async () => {
    for (const program of programs(damagedProgram, 120).filter(readsStaleData)) {
      expect((await verdicts(program)).join(), described(program)).toContain('error');
    }
  });

  it('gives no error for a correct program', async () => {
    for (const program of programs(correctProgram, 20)) {
      expect((await verdicts(program)).join(), described(program)).not.toContain('error');
    }
  });
});
