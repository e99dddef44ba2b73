import type { Routine, Statement } from '#simcore/program/program';
import { isSharedSyntax } from '../c/packing/bodies';
import { Cold, type Stored } from '../c/packing/stored';

/** Effects knows accesses by the identity of their shapes, and calls by that of their targets. */
const SHARED_KEYS = new Set(['shape', 'target', 'service', 'locals']);
/** It knows copies and fills by their own. Variables and constants are mostly shared already. */
const SHARED_OPS = new Set<unknown>(['copy', 'fill', 'variable', 'constant']);

const coldBodies = new WeakMap<Routine, Cold<Statement[]>>();

/** One getter for all routines, so that they share a hidden class. */
const UNPACKED_BODY: PropertyDescriptor = {
  enumerable: true,
  get(this: Routine): Statement[] | undefined {
    return coldBodies.get(this)?.value;
  },
};

function isShared(part: object, key: string): boolean {
  return (
    SHARED_KEYS.has(key) || isSharedSyntax(part, key) || ('op' in part && SHARED_OPS.has(part.op))
  );
}

export function stored<Value>(value: Value, packs: boolean): Stored<Value> {
  return packs ? new Cold(value, isShared) : { value };
}

/** The statements of a packed routine may be new objects at each reading of its `body`. */
export function storedRoutine(routine: Routine, packs: boolean): Routine {
  if (!packs) return routine;
  const { id, parameters, variables, sites, frameBytes, body } = routine;
  const head = { id, parameters, variables, sites, frameBytes };
  const packed = Object.defineProperty(head, 'body', UNPACKED_BODY) as Routine;
  coldBodies.set(packed, new Cold(body, isShared));
  return packed;
}

export function isPackedRoutine(routine: Routine): boolean {
  return coldBodies.has(routine);
}
