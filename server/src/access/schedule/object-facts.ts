import type { CObject } from '../../c/model';

/** All that a schedule may know of an object. It is kept for as long as these stay the same. */
export interface ObjectFacts {
  isConstant: boolean;
  isArray: boolean;
  /** From its type and its pragmas. */
  alignment: number;
}

export function objectFactsOf(object: CObject | undefined): ObjectFacts | undefined {
  return (
    object && {
      isConstant: object.const,
      isArray: object.type.kind === 'array',
      alignment: Math.max(object.type.align, object.align?.bytes ?? 1),
    }
  );
}
