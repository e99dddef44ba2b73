import { STREAM_UNITS, type StreamUnit } from '#simcore/c7x/service';
import { TEMPLATE_FIELDS } from '#simcore/c7x/template';
import type { Value } from '#simcore/program/program';
import { constant, numberOf, UNKNOWN, ZERO } from '#simcore/program/values';
import type { CType } from '../../c/model';
import type { CallModel, ModelledCall } from '../library/call-model';
import { emit, lanesOf, readField, structureAt, writeField } from './operands';

/** The code for 64 elements, which a new template has. */
const LONGEST_VECLEN = 6;
const SCALABLE_CALL = /strm_(eng|agen)<\s*(\d).*::get(_adv|_vpred)?$/;

type Kind = 'SE' | 'SA';
type UnitModel = (call: ModelledCall, unit: StreamUnit) => Value | undefined;

/** The calls that the macros of our `c7x.h` expand to, and the methods of `c7x::strm_eng` and `strm_agen`. */
export function streamModelOf(name: string, vectorBytes: number): CallModel | undefined {
  switch (name) {
    case '__gen_SE_TEMPLATE_v1':
    case '__gen_SA_TEMPLATE_v1':
      return newTemplate;
    case '__stream_open_engine':
      return numbered('SE', (call, unit) => open(call, unit, call.values[1], 2, vectorBytes));
    case '__stream_open_generator':
      return numbered('SA', (call, unit) => open(call, unit, UNKNOWN, 1, vectorBytes));
    case '__stream_close_engine':
      return numbered('SE', close);
    case '__stream_close_generator':
      return numbered('SA', close);
    case '__stream_read':
      return numbered('SE', (call, unit) =>
        read(call, unit, advancesIn(call), numberOf(call.values[2]) ?? vectorBytes),
      );
    case '__stream_address':
      return numbered('SA', (call, unit) =>
        address(call, unit, advancesIn(call), call.values[2], call.expression.arguments[2].type),
      );
    case '__stream_predicate':
      return numbered('SA', predicate);
    default:
      return scalableModelOf(name);
  }
}

function scalableModelOf(name: string): CallModel | undefined {
  const [, owner, number, method] = SCALABLE_CALL.exec(name) ?? [];
  const unit = unitOf(owner === 'eng' ? 'SE' : 'SA', Number(number));
  if (!unit) return undefined;
  const advances = method === '_adv';
  if (owner === 'eng') return (call) => read(call, unit, advances, call.expression.type.size);
  if (method === '_vpred') return (call) => predicate(call, unit);
  return (call) => address(call, unit, advances, call.values[0], call.expression.type);
}

function unitOf(kind: Kind, number: number | undefined): StreamUnit | undefined {
  return STREAM_UNITS.find((unit) => unit === `${kind}${number}`);
}

function numbered(kind: Kind, model: UnitModel): CallModel {
  return (call) => {
    const unit = unitOf(kind, numberOf(call.values[0]));
    return unit && model(call, unit);
  };
}

function advancesIn({ values }: ModelledCall): boolean {
  return numberOf(values[1]) === 1;
}

function newTemplate({ lowering, expression: { type } }: ModelledCall): Value | undefined {
  if (type.kind !== 'record') return undefined;
  const to = lowering.builder.addSlot(type);
  lowering.builder.emit({ op: 'fill', to, byte: ZERO, bytes: constant(type.size) });
  writeField(lowering, { type, address: to }, 'VECLEN', constant(LONGEST_VECLEN));
  return to;
}

/** The template is read from memory as it then is, however the program got it there. */
function open(
  call: ModelledCall,
  unit: StreamUnit,
  base: Value,
  templateAt: number,
  vectorBytes: number,
): undefined {
  const template = structureAt(call, templateAt);
  const fields = TEMPLATE_FIELDS.filter(
    (name) => template?.type.fields.some((field) => field.name === name) ?? name === 'ICNT0',
  );
  const values = fields.map((name) => readField(call.lowering, template, name));
  emit(call, { does: 'open', unit, fields, vectorBytes }, [base, ...values]);
}

function close(call: ModelledCall, unit: StreamUnit): undefined {
  emit(call, { does: 'close', unit }, []);
}

function read(call: ModelledCall, unit: StreamUnit, advances: boolean, bytes: number): undefined {
  emit(call, { does: 'read', unit, advances, bytes: Math.max(bytes, 1) }, []);
}

function predicate(call: ModelledCall, unit: StreamUnit): Value {
  return emit(call, { does: 'predicate', unit }, []);
}

function address(
  call: ModelledCall,
  unit: StreamUnit,
  advances: boolean,
  base: Value | undefined,
  pointer: CType,
): Value | undefined {
  if (!base || pointer.kind !== 'pointer') return undefined;
  const shape = lanesOf(pointer.target);
  const index = emit(call, { does: 'offset', unit, advances, ...shape }, [base]);
  return { op: 'offset', base, index, scale: shape.elementBytes };
}
