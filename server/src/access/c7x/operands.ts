import type { C7xService, MemoryOperation, StreamOperation } from '#simcore/c7x/service';
import type { Value } from '#simcore/program/program';
import { displaced, UNKNOWN, variable } from '#simcore/program/values';
import type { CType, Field, RecordType } from '../../c/model';
import type { ModelledCall } from '../library/call-model';
import type { Lowering } from '../lower/function';
import { extractBits, load, store, type Location } from '../lower/places';
import { scalarOf, withoutConversions } from '../lower/types';

/** A structure in memory. */
export interface Structure {
  type: RecordType;
  address: Value;
}

/** `name` is what the user would call the thing that it works on. */
export function emit(
  { lowering, expression }: ModelledCall,
  operation: StreamOperation | MemoryOperation,
  values: Value[],
  name = 'unit' in operation ? operation.unit : lowering.nameOf(expression.callee),
): Value {
  const { builder } = lowering;
  const size = sizeOf(operation);
  const [site, result] = [
    builder.addSite('call', expression.span, { name, size }),
    builder.addVariable(),
  ];
  const service: C7xService = { kind: 'c7x', ...operation };
  builder.emit({ op: 'service', site, service, arguments: values, result });
  return variable(result);
}

function sizeOf(operation: StreamOperation | MemoryOperation): number | undefined {
  if ('lanes' in operation) return operation.lanes * operation.elementBytes;
  return 'bytes' in operation ? operation.bytes : undefined;
}

/** The structure that an argument is, or points to. */
export function structureAt(
  { expression, values }: ModelledCall,
  index: number,
): Structure | undefined {
  const argument = expression.arguments.at(index);
  const written = argument && withoutConversions(argument).type;
  const type = written?.kind === 'pointer' ? written.target : written;
  return type?.kind === 'record' ? { type, address: values[index] } : undefined;
}

export function readField(
  lowering: Lowering,
  structure: Structure | undefined,
  name: string,
): Value {
  const field = structure?.type.fields.find((each) => each.name === name);
  const type = field && scalarOf(field.type);
  if (!structure || !field || !type) return UNKNOWN;
  const container = load(lowering, locationOf(structure, field), type);
  return field.bitField ? extractBits(container, type, field.bitField) : container;
}

export function writeField(
  lowering: Lowering,
  structure: Structure | undefined,
  name: string,
  value: Value,
): void {
  const field = structure?.type.fields.find((each) => each.name === name);
  if (structure && field) store(lowering, locationOf(structure, field), field.type, value);
}

/** A complex number counts as one element. */
export function lanesOf(type: CType): { elementBytes: number; lanes: number } {
  if (type.kind === 'vector') return { elementBytes: type.element.size, lanes: type.lanes };
  return { elementBytes: Math.max(type.size, 1), lanes: 1 };
}

function locationOf(
  { type, address }: Structure,
  { offset, bitField }: Field,
): Extract<Location, { kind: 'memory' }> {
  const shape = { member: { record: type.name, offset }, element: false, volatile: false };
  return { kind: 'memory', address: displaced(address, offset), shape, bitField };
}
