import { contains } from '#simcore/devices/device';
import { alignUp } from '#simcore/program/arithmetic';
import type { Binding, Extent } from '#simcore/program/run';
import type { Analysis } from '../../../analysis/analysis';
import { stallsOf } from '../../../analysis/counts';
import type { Simulation } from '../../../analysis/parallel/job';
import { largest, sum } from '../../../linker/placement/piece';
import { collisionStalls, countsOf } from '../../scene';
import { isReal } from '../../trial';
import type { Member } from './member';
import type { Block } from './plan';

/** The entries that stall most decide; the proof then runs all of them. */
const MAX_SCREENED_ENTRIES = 4;

export interface Score {
  /** Of the first pass and a later one together. */
  stalls: number;
  /** The part that the members lose to collisions, which a better arrangement might save. */
  collisions: number;
}

/** Scores arrangements with new addresses and a short re-run. Nothing is edited, parsed or linked. */
export function screenFor(
  analysis: Analysis,
  members: readonly Member[],
): (blocks: readonly Block[]) => Score {
  const ids = new Set(members.map(({ placed }) => placed.id));
  const runs = analysis.runs
    .filter((run) => isReal(run) && rowsOn(run, ids).length > 0)
    .sort((a, b) => stallsOf(countsOf(b, b.rows.keys())) - stallsOf(countsOf(a, a.rows.keys())))
    .slice(0, MAX_SCREENED_ENTRIES);
  return (blocks) => {
    const results = runs.map((run) =>
      analysis.sketch(run, (binding) => blocks.reduce(withBlock, binding)),
    );
    return {
      stalls: sum(results, (result) => stallsOf(countsOf(result, result.record.rows.keys()))),
      collisions: sum(results, (result) => collisionStalls(countsOf(result, rowsOn(result, ids)))),
    };
  };
}

/** The symbol that a row accesses; for a row of code fetches, its function. */
export function symbolOfRow({ record }: Simulation, row: number): string | undefined {
  const { object, context } = record.rows[row];
  if (object === undefined) return record.contexts[context].function;
  const target = record.objects[object];
  return target.kind === 'symbol' ? target.id : undefined;
}

function rowsOn(simulation: Simulation, ids: ReadonlySet<string>): number[] {
  return [...simulation.record.rows.keys()].filter((row) =>
    ids.has(symbolOfRow(simulation, row) ?? ''),
  );
}

/**
 * A block goes where its first member was, or else after all that its range holds, and what follows
 * makes way. That is near enough to the linker's order for a ranking.
 */
function withBlock(binding: Binding, block: Block): Binding {
  const { range, slots, offsets, size, alignment } = block;
  const isInRange = ({ address }: Extent): boolean => contains(range, address);
  const residents = slots
    .flatMap(({ member }) => binding.symbols.get(member.placed.id) ?? [])
    .filter(isInRange);
  const held = [...binding.symbols.values(), binding.stack, binding.heap].filter(isInRange);
  const at =
    residents.length > 0
      ? Math.min(...residents.map(({ address }) => address))
      : Math.max(
          range.origin,
          largest(held, (each) => each.address + each.size),
        );
  const start = alignUp(at, alignment);
  const pushed = (extent: Extent): Extent => {
    if (extent.address < at || !isInRange(extent)) return extent;
    const vacated = sum(residents, (each) => (each.address < extent.address ? each.size : 0));
    return {
      size: extent.size,
      address: extent.address + alignUp(start - at + size - vacated, alignment),
    };
  };
  const symbols = new Map([...binding.symbols].map(([id, extent]) => [id, pushed(extent)]));
  slots.forEach(({ member: { placed } }, index) => {
    symbols.set(placed.id, { address: start + offsets[index], size: placed.size });
  });
  return { ...binding, symbols, stack: pushed(binding.stack), heap: pushed(binding.heap) };
}
