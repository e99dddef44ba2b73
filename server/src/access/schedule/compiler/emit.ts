import type { Statement, Stream, Touch, Value } from '#simcore/program/program';
import { rewritten } from '#simcore/program/statements';
import { constant, displaced, numberOf, plus, times, ZERO } from '#simcore/program/values';
import type { Context } from './context';
import type { Kernel } from './kernel';
import { gapsOf } from './packets';
import type { Reference } from './references';
import type { Transfer } from './widening';

/** Builders of the statements that carry a schedule's accesses and cycles. */

export function idled(cycles: Value): Statement[] {
  return numberOf(cycles) === 0 ? [] : [{ op: 'idle', cycles }];
}

export function charged(site: number, amount: Value): Statement[] {
  return numberOf(amount) === 0 ? [] : [{ op: 'count', site, counter: 'executeCycles', amount }];
}

/** `iterations` runs of a kernel, which start `skipped` passes into the loop. */
export function streamOf(
  site: number,
  { transfers, unroll, ii }: Kernel,
  iterations: Value,
  skipped: Value = ZERO,
): Statement[] {
  if (transfers.length === 0) return idled(times(iterations, constant(ii)));
  const gaps = gapsOf(transfers.map(issued), ii);
  const accesses: Stream['accesses'] = transfers.map(({ reference, copy, size }, index) => {
    const { touch, address, stride = ZERO } = reference;
    return {
      site: touch.site,
      write: touch.write,
      size,
      gap: gaps[index],
      start: displaced(address, times(plus(skipped, constant(copy)), stride)),
      stride: times(constant(unroll), stride),
    };
  });
  return [{ op: 'stream', site, iterations, accesses }];
}

/** The first `passes` of some accesses, one a cycle. */
export function firstPassesOf(site: number, references: Reference[], passes: Value): Statement[] {
  if (references.length === 0) return [];
  if (numberOf(passes) === 1)
    return references.map(({ touch, address }) => ({ ...touch, address, gap: 1 }));
  const accesses = references.map(({ touch, address, stride = ZERO }) => {
    const { site: own, write, size } = touch;
    return { site: own, write, size, gap: 1, start: address, stride };
  });
  return [{ op: 'stream', site, iterations: passes, accesses }];
}

/** The gaps, by site, of accesses that stay where they are written. */
export function gapsInPlace(
  touches: Touch[],
  cycles: number,
  context: Context,
): Map<number, number> {
  const accesses = touches.map((touch) => ({ ...touch, alone: context.isUnaligned(touch) }));
  const gaps = gapsOf(accesses, cycles);
  return new Map(touches.map(({ site }, index) => [site, gaps[index]]));
}

/** Keeps only the touches that have a gap. */
export function withGaps(list: Statement[], gaps: ReadonlyMap<number, number>): Statement[] {
  return rewritten(list, (statement) => {
    if (statement.op !== 'touch') return statement;
    const gap = gaps.get(statement.site);
    return gap === undefined ? [] : { ...statement, gap };
  });
}

function issued({ reference, alone }: Transfer): { write: boolean; alone: boolean } {
  return { write: reference.touch.write, alone };
}
