import { alignUp } from '#simcore/program/arithmetic';
import type { Span } from '../../project/source';
import type { CType, Field, RecordType } from '../model';
import { type DataModel, integer } from './types';

export interface Member {
  name: string;
  type: CType;
  volatile: boolean;
  span: Span;
  width?: number;
  align?: number;
  packed?: boolean;
}

export interface RecordAttributes {
  packed?: boolean;
  align?: number;
  /** From `#pragma pack`: the most that any member is aligned to. */
  pack?: number;
}

interface Placed {
  field: Field;
  endBit: number;
  align: number;
}

const WORD_BITS = 32;

/** Fills in `record` in place, because pointers to it may exist already. Little-endian. */
export function layOutRecord(
  record: RecordType,
  members: Member[],
  attributes: RecordAttributes,
  model: DataModel,
): void {
  let endBit = 0;
  let align = attributes.align ?? 1;
  const fields: Field[] = [];
  for (const declared of members) {
    const packed = declared.packed || attributes.packed;
    const member = { ...declared, type: asItStands(declared.type), packed };
    const placed = place(member, record.union ? 0 : endBit, model, attributes.pack);
    endBit = Math.max(endBit, placed.endBit);
    align = Math.max(align, placed.align);
    const isPadding = member.width !== undefined && member.name === '';
    if (!isPadding) fields.push(placed.field);
  }
  record.fields = fields;
  record.align = align;
  record.size = alignUp(Math.ceil(endBit / 8), align);
}

/** A member of an incomplete record stays empty, so that no record ever comes to contain itself. */
function asItStands(type: CType): CType {
  if (type.size > 0) return type;
  if (type.kind === 'array') return { ...type, element: asItStands(type.element) };
  return type.kind === 'record' ? { ...type, fields: [] } : type;
}

/** The fields that lead to `name`, through anonymous members. */
export function fieldPath(record: RecordType, name: string): Field[] | undefined {
  for (const field of record.fields) {
    if (field.name === name) return [field];
    if (field.name !== '' || field.type.kind !== 'record') continue;
    const inner = fieldPath(field.type, name);
    if (inner) return [field, ...inner];
  }
  return undefined;
}

function place(member: Member, bit: number, model: DataModel, pack = Infinity): Placed {
  const { name, type, volatile, span, width } = member;
  if (width !== undefined) {
    if (model.narrowBitFields) return placeNarrowBitField(member, width, bit);
    return placeBitField(member, width, bit, pack);
  }
  const align = Math.min(Math.max(member.packed ? 1 : type.align, member.align ?? 1), pack);
  const offset = alignUp(Math.ceil(bit / 8), align);
  return { field: { name, type, volatile, span, offset }, endBit: (offset + type.size) * 8, align };
}

/** EABI (SPRAB89): a bit-field lies in an aligned container of its declared type. */
function placeBitField(member: Member, width: number, bit: number, pack: number): Placed {
  const bytes = Math.max(member.type.size, 1);
  const isPacked = member.packed || pack < Infinity;
  const start = isPacked && width > 0 ? bit : startWithin(bytes * 8, width, bit);
  const align = member.packed && pack === Infinity ? 1 : Math.min(bytes, pack);
  return {
    field: bitField(member, member.type, isPacked ? 1 : bytes, start),
    endBit: start + width,
    align,
  };
}

/** COFF (SPRU187): no bit-field crosses a word, and only the bits in use decide the alignment. */
function placeNarrowBitField(member: Member, width: number, bit: number): Placed {
  const start = startWithin(WORD_BITS, width, bit);
  const bytes = [1, 2].find((size) => (start % (size * 8)) + width <= size * 8) ?? 4;
  const container = integer(bytes, member.type.kind !== 'integer' || member.type.signed);
  return {
    field: bitField(member, container, bytes, start),
    endBit: start + width,
    align: member.name === '' ? 1 : bytes,
  };
}

function startWithin(containerBits: number, width: number, bit: number): number {
  const fits = width > 0 && (bit % containerBits) + width <= containerBits;
  return fits ? bit : alignUp(bit, containerBits);
}

function bitField(member: Member, type: CType, align: number, start: number): Field {
  const { name, volatile, span, width = 0 } = member;
  const offset = Math.floor(start / 8 / align) * align;
  return { name, type, volatile, span, offset, bitField: { shift: start - offset * 8, width } };
}
