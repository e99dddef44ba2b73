import type { Settings } from '../../server/src/project/settings';
import { inSection } from '../support/kernels';

export const DDR = [{ origin: 0x80000000, length: 0x20000000 }];
export const BEHIND_L1D: Settings = { cacheable: DDR };
export const BEHIND_L2: Settings = { cacheable: DDR, cache: { l2: 65536 } };

/** `int` elements in a page and in the same-bank stride of the C6678 EVM: 8 KB and 64 KB. */
export const PAGE = 2048;
export const STRIDE = 16384;

/** A `main` whose arrays lie in DDR3 in the order given. */
export function inDdr(arrays: string[], body: string): string {
  return `${inSection('.ddr', arrays)}
int result;
int main(void)
{
    int i, j, sum = 0;
    ${body}
    result = sum;
    return 0;
}
`;
}

/** Reads `STRIDE` elements of two arrays in step. The second starts `distance` elements after the first. */
export function dotProduct(distance: number): string {
  return inDdr(
    [`int a[${distance}]`, `int b[${STRIDE}]`],
    `for (i = 0; i < ${STRIDE}; i++)\n        sum += a[i] * b[i];`,
  );
}

export function copy(distance: number, length = STRIDE): string {
  return inDdr(
    [`int a[${distance}]`, `int b[${length}]`],
    `for (i = 0; i < ${length}; i++) b[i] = a[i] + 1;`,
  );
}
