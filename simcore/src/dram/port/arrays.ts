import type { PortArray } from '../../cache/codes/dram-contract';

/** Where a port keeps its arrays. They may hold anything at first. */
export interface PortArrays {
  doubles(name: PortArray, length: number): Float64Array;
  integers(name: PortArray, length: number): Int32Array;
}

export const OWN_ARRAYS: PortArrays = {
  doubles: (_name, length) => new Float64Array(length),
  integers: (_name, length) => new Int32Array(length),
};
