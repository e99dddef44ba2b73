import type { StreamLoop } from '../../program/machine';
import type { Accesses } from './accesses';
import { LONGEST_LINE } from './granules';

/** Of a loop that must be taken element by element, this many iterations at each end are. */
const END_ITERATIONS = 2 ** 14;

/** Runs an affine loop an array at a time where the order within it cannot matter. */
export function runStream(accesses: Accesses, loop: StreamLoop): void {
  const all = Array.from({ length: loop.count }, (_, k) => k);
  const tangled = all.filter((k) =>
    all.some((other) => isTangled(loop, k, other) || isTangled(loop, other, k)),
  );
  for (const k of all.filter((each) => !tangled.includes(each))) {
    const [low, high] = boundsOf(loop, k);
    if (Math.abs(loop.strides[k]) > loop.sizes[k]) runElements(accesses, loop, [k]);
    else accesses.access(loop.rows[k], low, high - low, loop.writes[k] === 1);
  }
  if (tangled.length > 0) runElements(accesses, loop, tangled);
}

function runElements(accesses: Accesses, loop: StreamLoop, chosen: number[]): void {
  const { iterations, rows, addresses, strides, sizes, writes } = loop;
  const wasSampling = accesses.sampling;
  accesses.sampling ||= iterations > 2 * END_ITERATIONS;
  for (let iteration = 0; iteration < iterations; iteration++) {
    if (iteration === END_ITERATIONS) iteration = Math.max(iteration, iterations - END_ITERATIONS);
    for (const k of chosen)
      accesses.access(rows[k], addresses[k] + iteration * strides[k], sizes[k], writes[k] === 1);
  }
  accesses.sampling = wasSampling;
}

/** Whether a read and a write meet, other than as the two halves of an update in place. */
function isTangled(loop: StreamLoop, read: number, write: number): boolean {
  const { writes, addresses, strides } = loop;
  if (writes[read] === 1 || writes[write] === 0) return false;
  if (read < write && addresses[read] === addresses[write] && strides[read] === strides[write])
    return false;
  const [[readLow, readHigh], [writeLow, writeHigh]] = [
    boundsOf(loop, read),
    boundsOf(loop, write),
  ];
  const line = (address: number): number => Math.floor(address / LONGEST_LINE);
  return line(readLow) <= line(writeHigh - 1) && line(writeLow) <= line(readHigh - 1);
}

function boundsOf(
  { addresses, strides, sizes, iterations }: StreamLoop,
  k: number,
): [number, number] {
  const last = addresses[k] + (iterations - 1) * strides[k];
  return [Math.min(addresses[k], last), Math.max(addresses[k], last) + sizes[k]];
}
