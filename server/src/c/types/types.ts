import { MAX_ARRAY_GIGABYTES, Unreadable } from '../limits';
import type { ArrayType, CType, FunctionType, IntegerType, PointerType } from '../model';
import type { CompilerTarget } from '../options';

/** A type with its outermost qualifiers. An array has those of its elements. */
export interface Qualified {
  type: CType;
  const?: boolean;
  volatile?: boolean;
  /** From an `aligned` attribute on a typedef. */
  align?: number;
}

export const VOID: CType = { kind: 'void', size: 0, align: 1 };
export const BOOL = integer(1, false, 1);
export const CHAR = integer(1, true);
export const UCHAR = integer(1, false);
export const SHORT = integer(2, true);
export const USHORT = integer(2, false);
export const INT = integer(4, true);
export const UINT = integer(4, false);
export const INT40 = integer(8, true, 40);
export const UINT40 = integer(8, false, 40);
export const LONG_LONG = integer(8, true);
export const ULONG_LONG = integer(8, false);
export const FLOAT: CType = { kind: 'float', size: 4, align: 4 };
export const DOUBLE: CType = { kind: 'float', size: 8, align: 8 };

/** What differs between the C6000 ABIs and the C7000. */
export interface DataModel {
  long: IntegerType;
  unsignedLong: IntegerType;
  size: IntegerType;
  pointerDifference: IntegerType;
  wideCharacter: IntegerType;
  pointerBytes: number;
  /** COFF puts a bit-field in the smallest container that holds it, whatever its declared type. */
  narrowBitFields: boolean;
}

export function dataModelOf({ core, abi }: CompilerTarget): DataModel {
  if (core === 'c7x') {
    return {
      long: LONG_LONG,
      unsignedLong: ULONG_LONG,
      size: ULONG_LONG,
      pointerDifference: LONG_LONG,
      wideCharacter: UINT,
      pointerBytes: 8,
      narrowBitFields: false,
    };
  }
  return {
    long: abi === 'coff' ? INT40 : INT,
    unsignedLong: abi === 'coff' ? UINT40 : UINT,
    size: UINT,
    pointerDifference: INT,
    wideCharacter: USHORT,
    pointerBytes: 4,
    narrowBitFields: abi === 'coff',
  };
}

export function integer(size: number, signed: boolean, bits = size * 8): IntegerType {
  return { kind: 'integer', size, align: size, bits, signed };
}

export function pointerTo(model: DataModel, target: Qualified): PointerType {
  return {
    kind: 'pointer',
    size: model.pointerBytes,
    align: model.pointerBytes,
    target: target.type,
    targetConst: target.const ?? false,
    targetVolatile: target.volatile ?? false,
    restrict: false,
  };
}

export function pointee(pointer: PointerType): Qualified {
  return { type: pointer.target, const: pointer.targetConst, volatile: pointer.targetVolatile };
}

export function arrayOf(element: CType, length?: number): ArrayType {
  const size = element.size * (length ?? 0);
  if (size > MAX_ARRAY_GIGABYTES * 2 ** 30) {
    throw new Unreadable(`an array holds more than ${MAX_ARRAY_GIGABYTES} GB`);
  }
  return {
    kind: 'array',
    size,
    align: element.align,
    element,
    length,
  };
}

export function elementOf(type: CType): CType {
  return type.kind === 'array' ? elementOf(type.element) : type;
}

export function vectorOf(element: CType, lanes: number): CType {
  const size = element.size * lanes;
  const widestLoad = 8;
  return { kind: 'vector', size, align: Math.min(size, widestLoad), element, lanes };
}

export function functionOf(result: CType, parameters: CType[], variadic: boolean): FunctionType {
  return { kind: 'function', size: 0, align: 1, result, parameters, variadic };
}

/** Most names from missing headers are handles, status codes or enumerations: one word. */
export function unknownType(name: string): CType {
  return { kind: 'unknown', size: 4, align: 4, name };
}

export function isReference(type: CType): type is PointerType & { reference: true } {
  return type.kind === 'pointer' && type.reference === true;
}

/** Aggregates live in memory; their value is passed around as their address. */
export function isAggregate(type: CType): boolean {
  return type.kind === 'record' || type.kind === 'array';
}

export function isArithmetic(type: CType): boolean {
  return type.kind === 'integer' || type.kind === 'float';
}

export function promoted(type: CType): CType {
  if (type.kind === 'unknown') return INT;
  return type.kind === 'integer' && type.bits < INT.bits ? INT : type;
}

/** The usual arithmetic conversions. A scalar widens to a vector. */
export function commonType(leftType: CType, rightType: CType): CType {
  const left = promoted(leftType);
  const right = promoted(rightType);
  if (left.kind === 'integer' && right.kind === 'integer') {
    if (left.bits !== right.bits) return left.bits > right.bits ? left : right;
    return left.signed ? right : left;
  }
  if (left.kind === 'float' && right.kind === 'float')
    return left.size >= right.size ? left : right;
  if (!isArithmetic(left)) return left;
  if (!isArithmetic(right)) return right;
  return left.kind === 'float' ? left : right;
}

/** Equal in representation; qualifiers do not count. */
export function sameType(left: CType, right: CType): boolean {
  if (left === right) return true;
  if (left.kind !== right.kind || left.size !== right.size || left.kind === 'record') return false;
  return typeName(left) === typeName(right);
}

/** Tells types apart, for overloads and template instances. */
export function typeName(type: CType): string {
  switch (type.kind) {
    case 'void':
      return 'void';
    case 'integer':
      return type.bits === 1 ? 'bool' : `${type.signed ? '' : 'u'}int${type.bits}_t`;
    case 'float':
      return type.size === FLOAT.size ? 'float' : 'double';
    case 'pointer':
      return `${typeName(type.target)}${type.reference ? '&' : '*'}`;
    case 'array':
      return `${typeName(type.element)}[${type.length ?? ''}]`;
    case 'vector':
      return `${typeName(type.element)}x${type.lanes}`;
    case 'function':
      return `${typeName(type.result)}(${type.parameters.map(typeName).join(', ')})`;
    case 'record':
    case 'unknown':
      return type.name;
  }
}
