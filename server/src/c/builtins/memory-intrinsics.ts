import type { CType } from '../model';
import { DOUBLE, FLOAT, LONG_LONG, UINT, USHORT } from '../types/types';

export interface MemoryIntrinsic {
  type: CType;
  unaligned: boolean;
}

const NAME = /^_(a?)mem(2|4|8|d8|8_f2|_f2|4_f|f4)(?:_const)?$/;
const TYPES: Record<string, CType> = {
  '2': USHORT,
  '4': UINT,
  '4_f': FLOAT,
  f4: FLOAT,
  '8': LONG_LONG,
  d8: DOUBLE,
  '8_f2': DOUBLE,
  _f2: DOUBLE,
};

/** `_amem4(p)` and its kin are not calls: they designate the memory at `p`. */
export function memoryIntrinsic(name: string): MemoryIntrinsic | undefined {
  const match = NAME.exec(name);
  return match ? { type: TYPES[match[2]], unaligned: match[1] === '' } : undefined;
}
