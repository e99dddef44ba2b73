import { SCALARS } from '#simcore/program/arithmetic';
import type { Scalar, Shape, Value } from '#simcore/program/program';
import {
  combined,
  constant,
  converted,
  displaced,
  UNKNOWN,
  variable,
  ZERO,
} from '#simcore/program/values';
import type { CType, Expression, Field } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { touchAggregate } from './blocks';
import { lowerValue } from './expressions';
import type { Lowering } from './function';
import { initialise } from './initializers';
import { integerScalar, isDataPointer, scalarOf } from './types';

/** What an expression designates. `nowhere` is a control register or a name that was not understood. */
export type Location =
  | { kind: 'variable'; index: number }
  | { kind: 'memory'; address: Value; shape: Shape; bitField?: Field['bitField'] }
  | { kind: 'nowhere' };

type Memory = Extract<Location, { kind: 'memory' }>;

export function locate(lowering: Lowering, place: Expression): Location {
  switch (place.kind) {
    case 'literal':
    case 'local': {
      if (place.kind === 'literal')
        initialise(lowering, place.variable, place.initializer, place.span);
      const home = lowering.homeOf(place.variable);
      if ('variable' in home) return { kind: 'variable', index: home.variable };
      return { kind: 'memory', address: home.address, shape: { element: false, volatile: false } };
    }
    case 'object': {
      const object = lowering.options.program.objects.get(place.id);
      if (object?.register) return { kind: 'nowhere' };
      const shape = { element: false, volatile: object?.volatile ?? false };
      return { kind: 'memory', address: { op: 'symbol', id: place.id }, shape };
    }
    case 'deref':
      return {
        kind: 'memory',
        address: lowerValue(lowering, place.pointer),
        shape: shapeOf(lowering, place),
      };
    case 'member': {
      // An aggregate's value is its address, whether or not it is a place.
      const base = isAggregate(place.record.type) ? lowerValue(lowering, place.record) : UNKNOWN;
      if (base === UNKNOWN) return { kind: 'nowhere' };
      const { offset, bitField } = place.field;
      return {
        kind: 'memory',
        address: displaced(base, offset),
        shape: shapeOf(lowering, place),
        bitField,
      };
    }
    default:
      lowerValue(lowering, place);
      return { kind: 'nowhere' };
  }
}

/** Fixes the address, so that the location can be both read and written. */
export function pinned(lowering: Lowering, location: Location): Location {
  if (location.kind !== 'memory') return location;
  return { ...location, address: lowering.builder.keep(location.address) };
}

export function read(lowering: Lowering, place: Expression, at = locate(lowering, place)): Value {
  if (at.kind === 'variable') return variable(at.index);
  if (at.kind === 'nowhere') {
    const register = place.kind === 'object' ? lowering.nameOf(place) : undefined;
    return (
      (register && lowering.options.models.registerNamed(lowering, register, place.span)) || UNKNOWN
    );
  }
  if (isAggregate(place.type) || place.type.kind === 'function') return at.address;
  const address = touch(lowering, place, at, false);
  const type = scalarOf(place.type);
  if (!type) return UNKNOWN;
  const loaded = load(lowering, { ...at, address }, type);
  const value = lowering.options.models.afterLoad(lowering, place, address, loaded);
  if (at.bitField) return extractBits(value, type, at.bitField);
  if (!isDataPointer(place.type)) return value;
  return lowering.orAssumedBuffer(value, place.span, lowering.nameOf(place), address);
}

/** `source` is the expression that gave the value. An aggregate is read from there as it is copied. */
export function write(
  lowering: Lowering,
  place: Expression,
  value: Value,
  at = locate(lowering, place),
  source?: Expression,
): void {
  const { builder } = lowering;
  if (at.kind === 'nowhere') return;
  if (at.kind === 'variable') return builder.emit({ op: 'set', variable: at.index, value });
  const bytes = constant(place.type.size);
  if (isAggregate(place.type)) {
    const [to, from] = [builder.keep(at.address), builder.keep(value)];
    const name = lowering.nameOf(place);
    const isVolatile = (side: Expression | undefined): boolean =>
      hasVolatileMember(place.type) || (side !== undefined && shapeOf(lowering, side).volatile);
    touchAggregate(lowering, place.span, place.type, [
      { start: from, write: false, name, volatile: isVolatile(source) },
      { start: to, write: true, name, volatile: isVolatile(place) },
    ]);
    return builder.emit({ op: 'copy', to, from, bytes });
  }
  const address = touch(lowering, place, at, true);
  store(lowering, { ...at, address }, place.type, value);
  lowering.options.models.afterStore(lowering, place, address, value);
}

export function load(lowering: Lowering, { address, shape }: Memory, type: Scalar): Value {
  const index = lowering.builder.addVariable();
  lowering.builder.emit({ op: 'load', variable: index, address, type, shape });
  return variable(index);
}

/** Stores a value without touching the caches. */
export function store(lowering: Lowering, at: Memory, stored: CType, value: Value): void {
  const { address, shape, bitField } = at;
  const type = scalarOf(stored);
  if (!type) {
    return lowering.builder.emit({
      op: 'fill',
      to: address,
      byte: UNKNOWN,
      bytes: constant(stored.size),
    });
  }
  const whole = bitField ? insertBits(load(lowering, at, type), value, type, bitField) : value;
  lowering.builder.emit({ op: 'store', address, value: whole, type, shape });
}

/** Returns the address, held so that a guessed index is guessed once. */
function touch(lowering: Lowering, place: Expression, at: Memory, isWrite: boolean): Value {
  const { builder } = lowering;
  const address = at.address.op === 'variable' ? at.address : builder.keep(at.address);
  const size = Math.max(place.type.size, 1);
  const site = builder.addSite(isWrite ? 'write' : 'read', place.span, {
    name: lowering.nameOf(place),
    size,
    volatile: at.shape.volatile,
  });
  const unaligned = place.kind === 'deref' && place.unaligned === true;
  lowering.accesses.set(site, { place, unaligned });
  builder.emit({ op: 'touch', site, address, write: isWrite, size, gap: 1 });
  return address;
}

function shapeOf(lowering: Lowering, place: Expression): Shape {
  if (place.kind === 'member') {
    const { record, field } = place;
    const outer = shapeOf(lowering, record);
    const isOverlaid = record.type.kind !== 'record' || record.type.union || isInUnion(record);
    const name = record.type.kind === 'record' ? record.type.name : '';
    const member = isOverlaid ? undefined : { record: name, offset: field.offset };
    return { member, element: false, volatile: field.volatile || outer.volatile };
  }
  if (place.kind === 'deref') {
    const { pointer } = place;
    const base = pointer.kind === 'offset' ? pointer.pointer : pointer;
    const outer = base.kind === 'address' ? shapeOf(lowering, base.operand) : undefined;
    const isVolatile = pointer.type.kind === 'pointer' && pointer.type.targetVolatile;
    const element = pointer.kind === 'offset' || pointer.kind === 'update';
    return { member: outer?.member, element, volatile: isVolatile || outer?.volatile === true };
  }
  const object =
    place.kind === 'object' ? lowering.options.program.objects.get(place.id) : undefined;
  return { element: false, volatile: object?.volatile ?? false };
}

function hasVolatileMember(type: CType): boolean {
  if (type.kind === 'array') return hasVolatileMember(type.element);
  if (type.kind !== 'record') return false;
  return type.fields.some((field) => field.volatile || hasVolatileMember(field.type));
}

function isInUnion(place: Expression): boolean {
  if (place.kind !== 'member') return false;
  return (
    (place.record.type.kind === 'record' && place.record.type.union) || isInUnion(place.record)
  );
}

type Bits = NonNullable<Field['bitField']>;

function workingType(type: Scalar): Scalar {
  return integerScalar(Math.max(SCALARS[type].bits, 32), SCALARS[type].signed);
}

export function extractBits(container: Value, type: Scalar, { shift, width }: Bits): Value {
  const wide = workingType(type);
  const { bits } = SCALARS[wide];
  const raised = combined('<<', wide, container, constant(bits - shift - width));
  return combined('>>', wide, raised, constant(bits - width));
}

/** The other bits count as zero while they are unknown, or no field of a local would ever be known. */
export function insertBits(
  container: Value,
  value: Value,
  type: Scalar,
  { shift, width }: Bits,
): Value {
  const wide = workingType(type);
  const ones = ((1n << BigInt(width)) - 1n) << BigInt(shift);
  const [mask, rest] = [ones, ~ones].map((bits) => converted(constant(bits), 'f64', wide));
  const kept = combined('&', wide, { op: 'otherwise', operand: container, fallback: ZERO }, rest);
  const placed = combined('&', wide, combined('<<', wide, value, constant(shift)), mask);
  return combined('|', wide, kept, placed);
}
