import { setFlagsFromString } from 'node:v8';

/** For the whole process, workers included. Call it before the first analysis. */
export function tuneV8(): void {
  // An analysis makes much short-lived garbage, and a small nursery would copy it again and again.
  setFlagsFromString('--semi-space-growth-factor=16');
  // By default the heap may grow to four times what is live.
  setFlagsFromString('--heap-growing-percent=40');
  // The first forms of a large project live long, and V8 would put all later ones in the old space.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Optimising later, and leaving large functions out of line, compiles a hot path fewer times.
  setFlagsFromString('--max-inlined-bytecode-size=300');
  setFlagsFromString('--interrupt-budget=200000');
}

/** For a project so large that its memory matters more than the time of frequent collections. */
export function keepHeapTight(): void {
  setFlagsFromString('--heap-growing-percent=10');
}
