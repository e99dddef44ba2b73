import type { Value } from '#simcore/program/program';
import { applied, constant, times, UNKNOWN } from '#simcore/program/values';
import type { Expression, PointerType } from '../../c/model';
import type { CallModel, ModelledCall } from '../library/call-model';
import { read, write } from '../lower/places';
import { emit, lanesOf, readField, structureAt } from './operands';

const VECTOR_ACCESS = /^__v?(load|store)(_pred)?(_\w+)?$/;
const TABLE_ACCESS = /^__(lookup_|hist$|hist_)/;

interface Operand {
  pointer: Expression;
  type: PointerType;
  address: Value;
}

/** Intrinsics that reach memory. */
export function memoryModelOf(name: string): CallModel | undefined {
  const [, direction, predicated] = VECTOR_ACCESS.exec(name) ?? [];
  if (direction === 'load' || direction === 'store') {
    return onPointer((call, operand) =>
      (predicated ? predicatedAccess : plainAccess)(call, operand, direction),
    );
  }
  if (name.startsWith('__atomic_')) return onPointer(atomic);
  if (TABLE_ACCESS.test(name)) return (call) => emit(call, { does: 'look-up' }, [first(call)]);
  switch (name) {
    case '__memory_fence':
    case '__mfence':
      return (call) => emit(call, { does: 'fence' }, []);
    case '__se_cache_preload':
      return (call) => emit(call, { does: 'preload' }, [first(call), call.values[2] ?? UNKNOWN]);
    // Of the control word, only the size decides anything here.
    case '__lut_set_param':
      return (call) => readField(call.lowering, structureAt(call, 0), 'TBLSIZE');
    case '__lut_size':
      return (call) => emit(call, { does: 'table-size' }, call.values, 'the look-up tables');
    case '__lut_base':
      return (call) => emit(call, { does: 'table-base' }, call.values);
    default:
      return undefined;
  }
}

function first({ values }: ModelledCall): Value {
  return values[0] ?? UNKNOWN;
}

function onPointer(model: (call: ModelledCall, operand: Operand) => void): CallModel {
  return (call) => {
    const index = call.expression.arguments.findIndex(({ type }) => type.kind === 'pointer');
    const pointer = call.expression.arguments.at(index);
    if (pointer?.type.kind !== 'pointer') return undefined;
    model(call, { pointer, type: pointer.type, address: call.values[index] });
    return undefined;
  };
}

function plainAccess(call: ModelledCall, operand: Operand, direction: 'load' | 'store'): void {
  const { pointer, type, address } = operand;
  const { span } = call.expression;
  const place: Expression = { kind: 'deref', pointer, unaligned: false, type: type.target, span };
  const at = { kind: 'memory', address, shape: { element: true, volatile: false } } as const;
  if (direction === 'load') read(call.lowering, place, at);
  else write(call.lowering, place, UNKNOWN, at);
}

function predicatedAccess(call: ModelledCall, operand: Operand, does: 'load' | 'store'): void {
  const { pointer, type, address } = operand;
  const { elementBytes, lanes } = lanesOf(type.target);
  const active = first(call);
  const name = call.lowering.nameOf(pointer);
  emit(call, { does, elementBytes, lanes }, [address, active], name);
  if (does === 'load') return;
  const all = constant(lanes);
  const stored: Value = { op: 'otherwise', operand: applied('min', active, all), fallback: all };
  forget(call, address, times(stored, constant(elementBytes)));
}

function atomic(call: ModelledCall, { pointer, type, address }: Operand): void {
  const bytes = Math.max(type.target.size, 4);
  emit(call, { does: 'atomic', bytes }, [address], call.lowering.nameOf(pointer));
  forget(call, address, constant(bytes));
}

function forget({ lowering }: ModelledCall, to: Value, bytes: Value): void {
  lowering.builder.emit({ op: 'fill', to, byte: UNKNOWN, bytes });
}
