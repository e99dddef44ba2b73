import type { Value } from '#simcore/program/program';
import { constant, displaced, ZERO } from '#simcore/program/values';
import type { Initializer, LocalVariable } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import type { Span } from '../../project/source';
import { touchBlock } from './blocks';
import { lowerValue } from './expressions';
import type { Lowering } from './function';
import { store, write } from './places';

/** A longer run of constants in a local array is samples, not a table of indexes. */
const MAX_FOLLOWED_NUMBERS = 4096;

export function initialise(
  lowering: Lowering,
  local: LocalVariable,
  parts: Initializer,
  span: Span,
): void {
  const home = lowering.homeOf(local);
  const [first] = parts;
  const isWhole =
    first?.kind === 'value' && parts.length === 1 && first.value.type.size === local.type.size;
  if (
    first?.kind === 'value' &&
    (!isAggregate(local.type) || (isWhole && isAggregate(first.value.type)))
  ) {
    const place = { kind: 'local', variable: local, type: local.type, span } as const;
    return write(lowering, place, lowerValue(lowering, first.value), undefined, first.value);
  }
  if ('variable' in home)
    return lowering.builder.emit({ op: 'set', variable: home.variable, value: ZERO });

  const bytes = constant(local.type.size);
  touchBlock(lowering, span, bytes, local.type.align, [
    { start: home.address, write: true, name: local.name },
  ]);
  lowering.builder.emit({ op: 'fill', to: home.address, byte: ZERO, bytes });
  for (const part of parts) initialisePart(lowering, displaced(home.address, part.offset), part);
}

function initialisePart(lowering: Lowering, address: Value, part: Initializer[number]): void {
  const { builder } = lowering;
  const shape = { element: false, volatile: false };
  if (part.kind === 'value') {
    const { type } = part.value;
    const value = lowerValue(lowering, part.value);
    if (isAggregate(type))
      builder.emit({ op: 'copy', to: address, from: value, bytes: constant(type.size) });
    else store(lowering, { kind: 'memory', address, shape, bitField: part.bitField }, type, value);
    return;
  }
  const { element, values } = part;
  if (values.length > MAX_FOLLOWED_NUMBERS) {
    builder.emit({
      op: 'fill',
      to: address,
      byte: constant(NaN),
      bytes: constant(values.length * element.size),
    });
    return;
  }
  for (let index = 0; index < values.length; index++) {
    const at = {
      kind: 'memory',
      address: displaced(address, index * element.size),
      shape,
    } as const;
    store(lowering, at, element, constant(values[index]));
  }
}
