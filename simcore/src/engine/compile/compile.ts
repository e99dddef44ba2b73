import { isFloat, SCALARS } from '../../program/arithmetic';
import type { AccessProgram, Scalar, Statement, Value } from '../../program/program';
import { someStatement, valuesOf } from '../../program/statements';
import { somePart } from '../../program/values';
import type { Runtime } from '../runtime';
import { Links } from './links';
import { routineCode } from './routine-code';

/** V8 takes what a closure has captured for constant, and so folds whole chains of field loads. */
const CONSTANT_RECEIVERS = `
  const find = (slot, address) => rows.find(slot, address);
  const loadSmall = (address, bytes) => memory.loadSmall(address, bytes);
  const count = (slot, counter, amount) => runtime.count(slot, counter, amount);
  const idle = (cycles) => runtime.idle(cycles);`;

/** Turns an access program into a JavaScript function that makes one call of its entry. */
export function compile(program: AccessProgram, runtime: Runtime): () => void {
  const links = new Links(runtime);
  const source = programCode(program, links);
  const instantiate = new Function('runtime', 'links', source) as (
    runtime: Runtime,
    links: unknown[],
  ) => () => void;
  return instantiate(runtime, links.values);
}

export function programCode({ functions }: AccessProgram, links: Links): string {
  const context = {
    links,
    routineIndexes: new Map(functions.map(({ id }, index) => [id, index])),
    hasWideValues: functions.some(({ body }) => someStatement(body, mayYieldBigint)),
  };
  const routines = functions.map((routine, index) => routineCode(routine, index, context));
  return `'use strict';
    const { machine, rows, memory, calls, guesser, services } = runtime;
    ${CONSTANT_RECEIVERS}
    ${links.declarations()}
    ${routines.join('\n')}
    const routines = [${functions.map((_, index) => `routine${index}`).join(', ')}];
    return () => { routine0(0); };`;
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
