import { alignUp } from '#simcore/program/arithmetic';
import type { CFunction, CProgram, LocalVariable, Statement, SymbolId } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { substatementsOf, visitExpressions } from '../../c/walk';
import { callSitesOf, type CallSite } from './call-sites';
import { hasGuessedSize } from './conventions';
import { largest, sum } from './piece';

export interface CallChain {
  bytes: number;
  /** From the entry to the deepest callee. */
  functions: SymbolId[];
}

/** Library routines, calls through pointers and further levels of recursion are not counted. */
export interface StackDepth {
  /** With every local on the stack, as in unoptimised code. */
  estimate: CallChain;
  /** With only the arrays that no optimiser can keep in registers. */
  least: CallChain;
  /** As `least`, along calls that no condition guards. */
  certain: CallChain;
}

const STACK_ALIGNMENT = 8;
/** The return address and the word that the calling convention leaves free. */
const LINKAGE_BYTES = 8;
/** An optimiser may keep a smaller aggregate in registers. */
const SMALLEST_IN_MEMORY = 64;
/** Longer chains are cut, so that generated code cannot exhaust our own stack. */
const LONGEST_CHAIN = 500;

const leastFrames = new WeakMap<CFunction, number>();

export function stackDepth(program: CProgram, entry: SymbolId): StackDepth {
  const always = (): boolean => true;
  return {
    estimate: deepestChain(program, entry, fullFrame, always),
    least: deepestChain(program, entry, leastFrame, always),
    certain: deepestChain(program, entry, leastFrame, (site) => !site.conditional),
  };
}

function deepestChain(
  program: CProgram,
  entry: SymbolId,
  frameOf: (definition: CFunction) => number,
  follows: (site: CallSite) => boolean,
): CallChain {
  const none: CallChain = { bytes: 0, functions: [] };
  const chains = new Map<SymbolId, CallChain>();
  const visit = (id: SymbolId, depth: number): CallChain => {
    const definition = program.functions.get(id);
    const known = chains.get(id);
    if (known || !definition?.body || depth > LONGEST_CHAIN) return known ?? none;
    chains.set(id, none);
    const deepest = callSitesOf(definition)
      .filter(follows)
      .map((site) => visit(site.callee, depth + 1))
      .reduce((best, chain) => (chain.bytes > best.bytes ? chain : best), none);
    const bytes = frameOf(definition) + deepest.bytes;
    const chain = { bytes, functions: [id, ...deepest.functions] };
    chains.set(id, chain);
    return chain;
  };
  return visit(entry, 0);
}

function fullFrame({ parameters, locals }: CFunction): number {
  const bytes = sum([...parameters, ...locals], ({ type }) => type.size);
  return alignUp(LINKAGE_BYTES + bytes, STACK_ALIGNMENT);
}

/** Counts the aggregates that are used, and lets blocks side by side share their space. */
export function leastFrame(definition: CFunction): number {
  const bytes = leastFrames.get(definition) ?? measureLeastFrame(definition);
  leastFrames.set(definition, bytes);
  return bytes;
}

function measureLeastFrame({ body }: CFunction): number {
  if (!body) return 0;
  const used = new Set<LocalVariable>();
  visitExpressions(body, (expression) => {
    if (expression.kind === 'local') used.add(expression.variable);
  });
  const ownBytes = (statement: Statement): number => {
    if (statement.kind !== 'declare' || !used.has(statement.variable)) return 0;
    const { type } = statement.variable;
    return isAggregate(type) && !hasGuessedSize(type) && type.size >= SMALLEST_IN_MEMORY
      ? type.size
      : 0;
  };
  const bytesIn = (statement: Statement): number => {
    const inner = substatementsOf(statement);
    return sum(inner, ownBytes) + largest(inner, bytesIn);
  };
  return bytesIn(body);
}
