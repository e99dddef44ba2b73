import type { TripClues, Value } from '#simcore/program/program';
import { keyOf, somePart, ZERO } from '#simcore/program/values';
import { isZero, slopeOf, type StepOf } from './induction';
import { endOfArray, firstAddressOf, type Survey } from './survey';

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

  private isSteady(value: Value): boolean {
    return isZero(slopeOf(value, this.stepOf));
  }
}

/** A walk from an unknown index is taken to start at the first element, so that it stays inside. */
export function atFirstElement(address: Value): Value {
  if (address.op !== 'offset') return address;
  return { ...address, base: atFirstElement(address.base), reach: 1 };
}
