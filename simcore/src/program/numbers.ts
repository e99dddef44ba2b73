export function areEqual(first: ArrayLike<number>, second: ArrayLike<number>): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) {
    if (first[index] !== second[index]) return false;
  }
  return true;
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** From 0 to 1. Any first few indexes cover that evenly, in step with no power of two. */
export function evenlySpread(index: number): number {
  return (index * GOLDEN_RATIO) % 1;
}
