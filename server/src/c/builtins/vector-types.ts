import type { CType } from '../model';
import type { Binding } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import * as types from '../types/types';

const VECTOR_NAME = /^(__)?(c?)(u?char|u?short|u?int|u?long(?:long)?|float|double)(\d*)$/;
const LANE_COUNTS = new Set(['2', '3', '4', '8', '16', '32', '64']);
const ELEMENTS: Record<string, CType> = {
  char: types.CHAR,
  uchar: types.UCHAR,
  short: types.SHORT,
  ushort: types.USHORT,
  int: types.INT,
  uint: types.UINT,
  long: types.LONG_LONG,
  ulong: types.ULONG_LONG,
  longlong: types.LONG_LONG,
  ulonglong: types.ULONG_LONG,
  float: types.FLOAT,
  double: types.DOUBLE,
};

/** The native vector types of the C7000: `float16` is 16 floats, `cshort4` four complex shorts. */
export function vectorTypeNamed(name: string, { target }: Unit): Binding | undefined {
  const match = target.core === 'c7x' ? VECTOR_NAME.exec(name) : null;
  if (!match) return undefined;
  const [, , complex, element, lanes] = match;
  if (lanes !== '' && !LANE_COUNTS.has(lanes)) return undefined;
  const lane = complex ? types.vectorOf(ELEMENTS[element], 2) : ELEMENTS[element];
  return { kind: 'type', qualified: { type: lanes ? types.vectorOf(lane, Number(lanes)) : lane } };
}
