import type { CFunction, Expression, Initializer, Statement } from '../../c/model';
import { alignUp } from './piece';

/** Fitted to function sizes in real maps; docs/accuracy.md gives the method and the error. */
const ENTRY_AND_RETURN_BYTES = 16;
const BYTES_PER_OPERATION = 8;
const BYTES_PER_CALL = 16;
const BYTES_PER_BRANCH = 16;
/** An interrupt handler saves and restores the registers that it or its callees may use. */
const CONTEXT_SAVE_BYTES = 128;
const INSTRUCTION_BYTES = 4;

export interface CodeCounts {
  operations: number;
  calls: number;
  branches: number;
}

const estimates = new WeakMap<CFunction, number>();

/** The bytes of machine code that a function is likely to compile to. */
export function estimateCodeSize(definition: CFunction): number {
  let size = estimates.get(definition);
  if (size === undefined) {
    const { operations, calls, branches } = countCode(definition);
    const frame = ENTRY_AND_RETURN_BYTES + (definition.interrupt ? CONTEXT_SAVE_BYTES : 0);
    const body =
      operations * BYTES_PER_OPERATION + calls * BYTES_PER_CALL + branches * BYTES_PER_BRANCH;
    size = alignUp(frame + body, INSTRUCTION_BYTES);
    estimates.set(definition, size);
  }
  return size;
}

const FREE = new Set(['address', 'convert', 'previous', 'function', 'sequence', 'member', 'block']);
const BRANCHING = new Set(['if', 'loop', 'case', 'conditional', 'logical', 'goto', 'break']);

export function countCode(definition: CFunction): CodeCounts {
  const counts = { operations: definition.parameters.length, calls: 0, branches: 0 };
  const pending: Node[] = definition.body ? [definition.body] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === 'call') counts.calls++;
    else if (BRANCHING.has(node.kind)) counts.branches++;
    else if ('type' in node && !FREE.has(node.kind)) counts.operations++;
    for (const part of partsOf(node)) if (part) pending.push(part);
  }
  return counts;
}

export type Node = Statement | Expression;

export function partsOf(node: Node): (Node | undefined)[] {
  switch (node.kind) {
    case 'block':
      return node.body;
    case 'expression':
      return [node.expression];
    case 'declare':
    case 'literal':
      return valuesOf(node.initializer);
    case 'if':
      return [node.test, node.then, node.otherwise];
    case 'loop':
      return [node.initial, node.test, node.step, node.body];
    case 'switch':
      return [node.value, node.body];
    case 'return':
      return [node.value];
    case 'deref':
      return [node.pointer];
    case 'member':
      return [node.record];
    case 'address':
    case 'convert':
    case 'unary':
      return [node.operand];
    case 'offset':
      return [node.pointer, node.index];
    case 'distance':
    case 'binary':
    case 'logical':
      return [node.left, node.right];
    case 'conditional':
      return [node.test, node.whenTrue, node.whenFalse];
    case 'assign':
    case 'update':
      return [node.target, node.value];
    case 'call':
      return [node.callee, ...node.arguments];
    case 'sequence':
      return [node.first, node.then];
    default:
      return [];
  }
}

function valuesOf(initializer: Initializer = []): Expression[] {
  return initializer.flatMap((part) => (part.kind === 'value' ? [part.value] : []));
}
