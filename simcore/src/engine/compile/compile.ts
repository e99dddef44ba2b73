import { isFloat, SCALARS } from '../../program/arithmetic';
import type {
  AccessProgram,
  Datum,
  Routine,
  Scalar,
  Statement,
  Value,
} from '../../program/program';
import { someStatement, valuesOf } from '../../program/statements';
import { somePart } from '../../program/values';
import type { Runtime } from '../runtime';
import { unknown } from '../value-memory';
import { CodeCache } from './code-cache';
import { Links } from './links';
import { routineCode } from './routine-code';

type CompiledRoutine = (slots: number, ...values: Datum[]) => Datum;

const codeCache = new CodeCache();
const wideRoutines = new WeakMap<Routine, boolean>();

/**
 * Turns an access program into a JavaScript function that makes one call of its entry. Each routine
 * is compiled when it is first called.
 */
export function compile({ functions }: AccessProgram, runtime: Runtime): () => void {
  const { machine, rows, memory, calls, guesser, services } = runtime;
  const routineIndexes = new Map(functions.map(({ id }, index) => [id, index]));
  const hasWideValues = functions.some(yieldsBigints);
  const instantiate = <Compiled>(code: string, links: Links): Compiled => {
    const source = `'use strict';
      const { ${Object.keys(shared).join(', ')} } = shared;
      ${links.declarations()}
      return (${code});`;
    return codeCache.get(source)(shared, links.values) as Compiled;
  };
  const routines: CompiledRoutine[] = functions.map((routine, index) => (...given) => {
    const links = new Links(runtime);
    const program = { links, routineIndexes, hasWideValues, instantiate };
    routines[index] = instantiate(routineCode(routine, index, program), links);
    return routines[index](...given);
  });
  const shared = { runtime, machine, rows, memory, calls, guesser, services, routines, unknown };
  return () => void routines[0](0);
}

function yieldsBigints(routine: Routine): boolean {
  const yields = wideRoutines.get(routine) ?? someStatement(routine.body, mayYieldBigint);
  wideRoutines.set(routine, yields);
  return yields;
}

function mayYieldBigint(statement: Statement): boolean {
  if (statement.op === 'load' && isWide(statement.type)) return true;
  return valuesOf(statement).some((value) => somePart(value, isWideValue));
}

function isWideValue(value: Value): boolean {
  if (value.op === 'constant') return typeof value.value === 'bigint';
  return (value.op === 'binary' || value.op === 'convert') && isWide(value.type);
}

function isWide(type: Scalar): boolean {
  return !isFloat(type) && SCALARS[type].bits === 64;
}
