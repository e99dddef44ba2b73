import type { CType, Expression } from '../model';
import { decayed } from '../semantics/operators';
import type { FunctionsBinding, Overload } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import type { Token } from '../syntax/tokens';
import { isArithmetic, isReference, promoted, sameType } from '../types/types';
import { instantiateFunctions } from './templates';

/** The ranks of implicit conversions, best first. */
const [EXACT, PROMOTION, CONVERSION, ELLIPSIS, MISMATCH] = [0, 1, 10, 100, 1000];

/** Plain functions first, because they win a tie with a template's instance. */
export function candidatesOf(
  unit: Unit,
  binding: FunctionsBinding,
  name: Token,
  operands: Expression[],
): Overload[] {
  const written = name.path?.at(-1)?.arguments;
  if (binding.templates.length === 0) return binding.overloads;
  const given = operands.map((operand) => decayed(unit, operand).type);
  const undecayed = operands.map(({ type }) => type);
  const instances = instantiateFunctions(unit, binding.templates, written, given, undecayed);
  return written ? instances : [...binding.overloads, ...instances];
}

export function chooseOverload(
  unit: Unit,
  binding: FunctionsBinding,
  name: Token,
  operands: Expression[],
): Overload | undefined {
  const candidates = candidatesOf(unit, binding, name, operands);
  if (candidates.length < 2) return candidates[0];
  const given = operands.map((operand) => decayed(unit, operand).type);
  const costs = candidates.map((overload) => costOf(overload, given));
  return candidates[costs.indexOf(Math.min(...costs))];
}

function costOf({ definition, defaults, isMethod }: Overload, given: CType[]): number {
  const first = Number(isMethod);
  const parameters = definition.type.parameters.slice(first);
  const hasTooFew = given.length < parameters.length && !defaults[first + given.length];
  const hasTooMany = given.length > parameters.length && !definition.type.variadic;
  if (hasTooFew || hasTooMany) return Infinity;
  return given.reduce((sum, type, index) => sum + rankOf(type, parameters[index]), 0);
}

function rankOf(given: CType, declared: CType | undefined): number {
  if (!declared) return ELLIPSIS;
  const wanted = isReference(declared) ? declared.target : declared;
  if (sameType(given, wanted)) return EXACT;
  if (sameType(promoted(given), wanted) || (given.kind === 'float' && wanted.kind === 'float'))
    return PROMOTION;
  if (isArithmetic(given) && isArithmetic(wanted)) return CONVERSION;
  if (given.kind === 'pointer' && wanted.kind === 'pointer' && wanted.target.kind === 'void')
    return CONVERSION;
  return given.kind === 'unknown' || wanted.kind === 'unknown' ? CONVERSION : MISMATCH;
}
