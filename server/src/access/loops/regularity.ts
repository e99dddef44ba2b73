import type { Sweep, TripClues, Value } from '#simcore/program/program';
import { someStatement } from '#simcore/program/statements';
import { keyOf, ONE, somePart, ZERO } from '#simcore/program/values';
import { isZero, slopeOf, type StepOf } from './induction';
import { endOfArray, firstAddressOf, type SeenAccess, type Survey } from './survey';

/** How regular a loop is, given how its variables advance. */
export class Regularity {
  constructor(
    private readonly seen: Survey,
    private readonly stepOf: StepOf,
  ) {}

  /** Bytes per pass, where that is known when the loop starts. */
  strideOf(address: Value): Value | undefined {
    const slope = slopeOf(address, this.stepOf);
    return slope && this.seen.pass.isInvariant(slope) ? slope : undefined;
  }

  walks(): TripClues['walks'] {
    const walks = new Map<string, TripClues['walks'][number]>();
    for (const access of this.seen.accesses) {
      const start = firstAddressOf(access);
      const stride = this.strideOf(start);
      if (!stride || isZero(stride)) continue;
      const end = endOfArray(start, (base) => !isZero(slopeOf(base, this.stepOf)));
      walks.set(keyOf(start), { start: atFirstElement(start), stride, end });
    }
    return [...walks.values()];
  }

  /** Whether any one iteration is a fair sample of the others. */
  isUniform(): boolean {
    const { lengths, branches, arguments: values } = this.seen;
    const followsCounter = (value: Value): boolean =>
      somePart(value, (part) => part.op === 'variable' && !isZero(this.stepOf(part.index) ?? ZERO));
    return (
      lengths.every((length) => this.isSteady(length)) &&
      !branches.some(({ test }) => followsCounter(test)) &&
      !values.some((value) => value.op !== 'offset' && followsCounter(value))
    );
  }

  sweeps(): Sweep[] | undefined {
    const { lengths, branches, accesses, isOpenEnded } = this.seen;
    const isHarmless = ({ statement, test }: Survey['branches'][number]): boolean =>
      this.isSteady(test) || !someStatement([statement], ({ op }) => !VALUE_STATEMENTS.has(op));
    if (
      isOpenEnded ||
      !lengths.every((length) => this.isSteady(length)) ||
      !branches.every(isHarmless)
    )
      return undefined;
    const sweeps = accesses.map((access) => this.sweepOf(access));
    return sweeps.every((sweep) => sweep !== undefined) ? sweeps : undefined;
  }

  private isSteady(value: Value): boolean {
    return isZero(slopeOf(value, this.stepOf));
  }

  private sweepOf(access: SeenAccess): Sweep | undefined {
    const shift = this.strideOf(access.address);
    const spans = access.run ? [access.run] : [];
    for (const loop of access.within) {
      if (loop.op !== 'repeat') return undefined;
      const stride = slopeOf(access.address, (index) => (index === loop.counter ? ONE : ZERO));
      if (!stride) return undefined;
      spans.push({ stride, trips: loop.trips });
    }
    const { pass } = this.seen;
    const isFixed = spans.every(
      ({ stride, trips }) => pass.isInvariant(stride) && pass.isInvariant(trips),
    );
    return shift && isFixed
      ? { start: firstAddressOf(access), size: access.size, shift, spans }
      : undefined;
  }
}

const VALUE_STATEMENTS = new Set(['if', 'set', 'load', 'store']);

/** A walk from an unknown index is taken to start at the first element, so that it stays inside. */
export function atFirstElement(address: Value): Value {
  if (address.op !== 'offset') return address;
  return { ...address, base: atFirstElement(address.base), reach: 1 };
}
