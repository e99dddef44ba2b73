import type { Subject } from '#simcore/coherence/check-coherence';
import type { Expression } from '../../c/model';
import { documentedName } from '../../access/vendor/catalogue';
import type { Scene } from '../../rules/coherence/scene';
import { SIZE_ARGUMENTS } from '../layout/lengthen-buffers';
import type { Call } from '../safety/pointer-flow';
import { callAt } from './insertion';

export interface Allocation {
  call: Call;
  name: string;
  /** In bytes. */
  size: Expression;
}

/** The call that made a heap block, unless a macro writes it or it counts elements. */
export function allocationOf(scene: Scene, block: Subject): Allocation | undefined {
  const call = block.kind === 'heap' ? callAt(scene, block.allocation) : undefined;
  if (call?.callee.kind !== 'function') return undefined;
  const name = documentedName(call.callee.id);
  const size = call.arguments.at(SIZE_ARGUMENTS.get(name) ?? Infinity);
  const isWrittenOut = call.arguments.every(({ span }) => span.start > call.span.start);
  return size && isWrittenOut && name !== 'calloc' ? { call, name, size } : undefined;
}
