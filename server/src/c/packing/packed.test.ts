import { describe, expect, it } from 'vitest';
import { Packed } from './packed';

function copyOf<Value>(value: Value): Value {
  return new Packed(value, (_, key) => key === 'type').unpack();
}

describe('a packed tree', () => {
  it('gives back every kind of plain value', () => {
    const value = {
      integers: [0, 127, 128, 2 ** 27 - 1, 2 ** 27, 2 ** 32, -1],
      others: [-0, 0, 0.5, NaN, Infinity, 2n ** 63n, '', 'é€', true, false, null, undefined],
      nodes: [{ kind: 'loop' }, { name: 'loop' }, { op: 'set', kind: undefined }, {}, []],
      collections: [new Map([[1, { op: 'load' }]]), new Set(['a', 3]), Float64Array.of(1.5)],
    };
    expect(copyOf(value)).toStrictEqual(value);
  });

  it('keeps shared parts themselves, and makes one copy of a part that occurs twice', () => {
    const [type, twice] = [{ kind: 'int' }, { kind: 'constant', value: 1 }];
    const copy = copyOf({ type, left: twice, right: [twice] });
    expect(copy.type).toBe(type);
    expect(copy.left).not.toBe(twice);
    expect(copy.right[0]).toBe(copy.left);
  });
});
