import type { ContentsPart, Value } from '#simcore/program/program';
import { numberOf, UNKNOWN, variablesOf } from '#simcore/program/values';
import type { CObject } from '../../c/model';
import { lowerValue } from './expressions';
import { Lowering, type LoweringOptions } from './function';
import { insertBits } from './places';
import { scalarOf } from './types';

/** An object's initialiser as values that the engine can store before the program starts. */
export function contentsOf(
  { initializer = [] }: CObject,
  options: LoweringOptions,
): ContentsPart[] {
  const lowering = new Lowering(options);
  const containers = new Map<number, Value>();
  return initializer.flatMap((part): ContentsPart[] => {
    const { offset } = part;
    const type = scalarOf(part.kind === 'numbers' ? part.element : part.value.type);
    if (!type) return [];
    if (part.kind === 'numbers') return [{ offset, type, numbers: part.values }];
    let value = lowerValue(lowering, part.value);
    if (variablesOf(value).size > 0) value = UNKNOWN;
    if (part.bitField && numberOf(value) !== undefined) {
      value = insertBits(containers.get(offset) ?? UNKNOWN, value, type, part.bitField);
      containers.set(offset, value);
    }
    return [{ offset, type, value }];
  });
}
