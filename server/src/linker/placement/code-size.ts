import { alignUp } from '#simcore/program/arithmetic';
import type { CFunction } from '../../c/model';
import { visitExpressions, visitStatements } from '../../c/walk';
import type { Conventions } from './conventions';

/** Fitted to function sizes in real maps; docs/accuracy.md gives the method and the error. */
const ENTRY_AND_RETURN_BYTES = 16;
const BYTES_PER_OPERATION = 2.5;
const BYTES_PER_CALL = 8;
const BYTES_PER_BRANCH = 8;
/** An interrupt handler saves and restores the registers that it or its callees may use. */
const CONTEXT_SAVE_BYTES = 128;
const INSTRUCTION_BYTES = 4;

interface CodeCounts {
  operations: number;
  calls: number;
  branches: number;
}

/** Cores before the C64x+ have no 16-bit instructions, and spend a word on each load's delay. */
const WITHOUT_COMPACT_INSTRUCTIONS = 2;

const compactSizes = new WeakMap<CFunction, number>();

/** The bytes of machine code that a function is likely to compile to. */
export function estimateCodeSize(definition: CFunction, { compactCode }: Conventions): number {
  const factor = compactCode ? 1 : WITHOUT_COMPACT_INSTRUCTIONS;
  return alignUp(factor * compactSize(definition), INSTRUCTION_BYTES);
}

export function compactSize(definition: CFunction): number {
  let size = compactSizes.get(definition);
  if (size === undefined) {
    const { operations, calls, branches } = countCode(definition);
    const frame = ENTRY_AND_RETURN_BYTES + (definition.interrupt ? CONTEXT_SAVE_BYTES : 0);
    size =
      frame +
      operations * BYTES_PER_OPERATION +
      calls * BYTES_PER_CALL +
      branches * BYTES_PER_BRANCH;
    compactSizes.set(definition, size);
  }
  return size;
}

/** Expressions that fold into an addressing mode or into their user. */
const FREE = new Set(['address', 'convert', 'previous', 'function', 'sequence', 'member']);
const BRANCHING = new Set(['if', 'loop', 'case', 'conditional', 'logical', 'goto', 'break']);

function countCode({ parameters, body }: CFunction): CodeCounts {
  const counts = { operations: parameters.length, calls: 0, branches: 0 };
  if (!body) return counts;
  visitStatements(body, ({ kind }) => {
    if (BRANCHING.has(kind)) counts.branches++;
  });
  visitExpressions(body, ({ kind }) => {
    if (kind === 'call') counts.calls++;
    else if (BRANCHING.has(kind)) counts.branches++;
    else if (!FREE.has(kind)) counts.operations++;
  });
  return counts;
}
