import { MAX_DESIGNATED_RANGE, Unreadable } from '../limits';
import type { CType, Expression, Field, Initializer } from '../model';
import { tokenizeDetached } from '../syntax/tokenize';
import { indexOfText, splitAt, type Token } from '../syntax/tokens';
import { represent } from '../types/constants';
import { fieldPath } from '../types/record-layout';
import { arrayOf, DOUBLE, isArithmetic, LONG_LONG } from '../types/types';
import { readTypeName } from './declarators';
import { readConstant, readOrUnknown } from './expressions';
import { stringElements } from './operands';
import { constant, convert } from './operators';
import type { Unit } from './unit';

/** A part of the object being initialised. */
interface Slot {
  type: CType;
  offset: number;
  bitField?: Field['bitField'];
}

/** An aggregate that is being filled, and which of its parts is next. */
interface Level extends Slot {
  index: number;
}

interface Filling {
  unit: Unit;
  parts: Initializer;
  /** Elements that ranges have designated so far; nested ranges multiply. */
  repeated: number;
  /** The last part, while numbers may still be appended to it. */
  run?: { element: CType; offset: number; values: number[] };
}

/** `tokens` follow the `=`. The type comes back with its length where the initialiser decides it. */
export function readInitializer(
  unit: Unit,
  type: CType,
  tokens: Token[],
): { type: CType; initializer: Initializer } {
  const filling: Filling = { unit, parts: [], repeated: 0 };
  const count = fillSlot(filling, { type, offset: 0 }, tokens);
  const isOpen = type.kind === 'array' && type.length === undefined && !type.lengthVariable;
  const complete = isOpen ? { ...type, ...arrayOf(type.element, count) } : type;
  return { type: complete, initializer: filling.parts };
}

/** Returns the number of elements that were given. */
function fillSlot(filling: Filling, slot: Slot, tokens: Token[]): number {
  const [first]: (Token | undefined)[] = tokens;
  if (takesString(slot.type, tokens)) return fillString(filling, slot, tokens);
  if (first?.text !== '{}') {
    addValue(filling, slot, readOrUnknown(filling.unit, tokens));
    return 0;
  }
  const elements = splitAt(first.inner, ',');
  if (elements.length === 1 && takesString(slot.type, elements[0])) {
    return fillString(filling, slot, elements[0]);
  }
  if (takesList(slot.type)) return fillList(filling, slot, elements);
  const span = filling.unit.span(first);
  const [only]: (Token[] | undefined)[] = elements;
  if (slot.type.kind === 'unknown') fillUnknown(filling, slot, elements, span);
  else if (only && only[0]?.kind !== 'numbers') fillSlot(filling, slot, only);
  else addValue(filling, slot, constant(only?.[0].values?.[0] ?? 0, DOUBLE, span));
  return 1;
}

/** The layout is not known, but what the list names is still in use. */
function fillUnknown(
  filling: Filling,
  slot: Slot,
  elements: Token[][],
  span: Expression['span'],
): void {
  for (const tokens of elements) {
    const value = tokens.slice(designatorsEnd(tokens));
    if (value[0]?.kind !== 'numbers')
      fillSlot({ ...filling, parts: [], run: undefined }, slot, value);
  }
  addValue(filling, slot, { kind: 'unknown', name: 'initialiser', type: slot.type, span });
}

function fillList(filling: Filling, whole: Slot, elements: Token[][]): number {
  const levels: Level[] = [{ ...whole, index: 0 }];
  let count = 0;
  for (const tokens of elements) {
    const valueStart = designatorsEnd(tokens);
    const repeats =
      valueStart > 0 ? designate(filling.unit, levels, tokens.slice(0, valueStart - 1)) : 1;
    if (repeats > 1 && (filling.repeated += repeats) > MAX_DESIGNATED_RANGE) {
      throw new Unreadable(`designated ranges fill more than ${MAX_DESIGNATED_RANGE} elements`);
    }
    const value = valueStart > 0 ? tokens.slice(valueStart) : tokens;
    for (let left = repeats; left > 0 && value.length > 0; left--) fillNext(filling, levels, value);
    count = Math.max(count, levels[0].index + (levels.length > 1 ? 1 : 0));
  }
  return count;
}

function designatorsEnd(tokens: Token[]): number {
  const isDesignated = tokens[0]?.text === '.' || tokens[0]?.text === '[]';
  return isDesignated ? indexOfText(tokens, '=') + 1 : 0;
}

/** Moves to the designated part, and returns how many parts from there take the value. */
function designate(unit: Unit, levels: Level[], designators: Token[]): number {
  levels.length = 1;
  let repeats = 1;
  const steps = designators.filter(({ text }) => text !== '.');
  for (const [position, step] of steps.entries()) {
    const level = levels[levels.length - 1];
    if (step.text === '[]' && level.type.kind === 'array') {
      const [first, last = first] = splitAt(step.inner, '...').map((bound) =>
        readConstant(unit, bound),
      );
      if (first === undefined || last === undefined || first < 0) return 0;
      level.index = first;
      repeats = last - first + 1;
    } else if (!enterField(levels, step.text)) return 0;
    const isLast = position === steps.length - 1;
    const slot = isLast ? undefined : partOf(levels[levels.length - 1]);
    if (slot) levels.push({ ...slot, index: 0 });
  }
  return repeats;
}

function enterField(levels: Level[], name: string): boolean {
  const { type } = levels[levels.length - 1];
  const path = type.kind === 'record' ? fieldPath(type, name) : undefined;
  path?.forEach((field, depth) => {
    const level = levels[levels.length - 1];
    level.index = level.type.kind === 'record' ? level.type.fields.indexOf(field) : 0;
    const offset = level.offset + field.offset;
    if (depth < path.length - 1) levels.push({ type: field.type, offset, index: 0 });
  });
  return path !== undefined;
}

function fillNext(filling: Filling, levels: Level[], tokens: Token[]): void {
  const [first] = tokens;
  if (first.values) return fillNumbers(filling, levels, first, valuesOf(filling.unit, first));
  if (first.text === '{}' || first.kind === 'string') {
    const slot = nextSlot(levels, (type) => first.text === '{}' || takesString(type, tokens));
    if (slot) fillSlot(filling, slot, tokens);
  } else {
    const value = readOrUnknown(filling.unit, tokens);
    const slot = nextSlot(levels, (type) => type.kind !== 'array' && type.kind === value.type.kind);
    if (slot) addValue(filling, slot, value);
  }
  advance(levels, 1);
}

function valuesOf(unit: Unit, { values = [], cast }: Token): number[] {
  if (!cast) return values;
  const { type } = readTypeName(unit, tokenizeDetached(cast, unit.cpp));
  return values.map((value) => Number(represent(value, type)));
}

function fillNumbers(filling: Filling, levels: Level[], token: Token, values: number[]): void {
  for (let done = 0; done < values.length;) {
    const slot = nextSlot(levels, () => false);
    if (!slot) return;
    const { type, index } = levels[levels.length - 1];
    const isPlain = isArithmetic(slot.type) && !slot.bitField;
    const room = type.kind === 'array' && isPlain ? (type.length ?? Infinity) - index : 1;
    const count = Math.min(room, values.length - done);
    if (isPlain) addNumbers(filling, slot, values, done, done + count);
    else addValue(filling, slot, constant(values[done], LONG_LONG, filling.unit.span(token)));
    advance(levels, count);
    done += count;
  }
}

/** The next part that `accepts` the value whole, or else the next scalar: braces may be left out. */
function nextSlot(levels: Level[], accepts: (type: CType) => boolean): Slot | undefined {
  for (;;) {
    const slot = partOf(levels[levels.length - 1]);
    if (slot && (!takesList(slot.type) || accepts(slot.type))) return slot;
    const isEndless = slot?.type.size === 0 && levels[levels.length - 1].type.kind === 'array';
    if (isEndless || (!slot && levels.length === 1)) return undefined;
    if (slot) levels.push({ ...slot, index: 0 });
    else {
      levels.pop();
      advance(levels, 1);
    }
  }
}

function advance(levels: Level[], count: number): void {
  const level = levels[levels.length - 1];
  const isUnion = level.type.kind === 'record' && level.type.union;
  level.index = isUnion ? Infinity : level.index + count;
}

function partOf({ type, offset, index }: Level): Slot | undefined {
  if (type.kind === 'record') {
    const field: Field | undefined = type.fields[index];
    return field && { type: field.type, offset: offset + field.offset, bitField: field.bitField };
  }
  if (type.kind !== 'array' && type.kind !== 'vector') return undefined;
  const length = type.kind === 'array' ? (type.length ?? Infinity) : type.lanes;
  return index < length
    ? { type: type.element, offset: offset + index * type.element.size }
    : undefined;
}

function takesList(type: CType): boolean {
  return type.kind === 'array' || type.kind === 'record' || type.kind === 'vector';
}

function takesString(type: CType, tokens: Token[]): boolean {
  if (type.kind !== 'array' || type.element.kind !== 'integer') return false;
  return tokens.length > 0 && tokens.every(({ kind }) => kind === 'string');
}

function fillString(filling: Filling, { type, offset }: Slot, tokens: Token[]): number {
  const values = stringElements(tokens);
  if (type.kind !== 'array') return 0;
  const count = Math.min(values.length, type.length ?? Infinity);
  addNumbers(filling, { type: type.element, offset }, values, 0, count);
  return count;
}

function addValue(filling: Filling, slot: Slot, input: Expression): void {
  const { type, offset, bitField } = slot;
  if (type.kind === 'array') return;
  const value = convert(filling.unit, input, type);
  const isInsideAggregate = offset > 0 || filling.parts.length > 0;
  if (
    value.kind === 'constant' &&
    typeof value.value === 'number' &&
    !bitField &&
    isInsideAggregate
  ) {
    return addNumbers(filling, slot, [value.value], 0, 1);
  }
  filling.run = undefined;
  filling.parts.push({ kind: 'value', offset, bitField, value });
}

function addNumbers(
  filling: Filling,
  { type, offset }: Slot,
  values: number[],
  from: number,
  to: number,
): void {
  let { run } = filling;
  if (run?.element !== type || run.offset + run.values.length * type.size !== offset) {
    run = filling.run = { element: type, offset, values: [] };
    filling.parts.push({ kind: 'numbers', ...run });
  }
  for (let index = from; index < to; index++)
    run.values.push(Number(represent(values[index], type)));
}
