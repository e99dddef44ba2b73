import type { Scalar } from '#simcore/program/program';
import type { CType, Expression } from '../../c/model';

/** Undefined for types whose values are not followed: aggregates, vectors and void. */
export function scalarOf(type: CType): Scalar | undefined {
  switch (type.kind) {
    case 'integer':
      return type.bits === 1 ? 'bool' : integerScalar(type.bits, type.signed);
    case 'float':
      return type.size === 4 ? 'f32' : 'f64';
    case 'pointer':
      return integerScalar(8 * type.size, false);
    case 'unknown':
      return 'i32';
    default:
      return undefined;
  }
}

export function integerScalar(bits: number, signed: boolean): Scalar {
  const width = ([8, 16, 32, 40] as const).find((each) => bits <= each) ?? 64;
  return `${signed ? 'i' : 'u'}${width}`;
}

export function isDataPointer(type: CType): boolean {
  return type.kind === 'pointer' && type.target.kind !== 'function';
}

export function withoutConversions(expression: Expression): Expression {
  return expression.kind === 'convert' ? withoutConversions(expression.operand) : expression;
}

/** The array, pointer or member that an expression starts from, as the user would name it. */
export function nameOf(expression: Expression, names: (id: string) => string): string | undefined {
  switch (expression.kind) {
    case 'local':
    case 'literal':
      return expression.variable.name;
    case 'object':
    case 'function':
      return names(expression.id);
    case 'unknown':
      return expression.name;
    case 'member': {
      const owner = nameOf(expression.record, names);
      const joint =
        expression.record.kind === 'deref' && expression.record.pointer.kind !== 'offset'
          ? '->'
          : '.';
      return owner && expression.field.name ? owner + joint + expression.field.name : owner;
    }
    case 'deref':
    case 'offset':
      return nameOf(expression.pointer, names);
    case 'address':
    case 'convert':
      return nameOf(expression.operand, names);
    case 'assign':
    case 'update':
      return nameOf(expression.target, names);
    case 'call':
      return nameOf(expression.callee, names);
    default:
      return undefined;
  }
}
