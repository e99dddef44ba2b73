import { setFlagsFromString } from 'node:v8';

/** Lets V8 inline the simulator's whole path of one access, which its default budgets cut short. */
export function tuneForSimulation(): void {
  setFlagsFromString('--max-inlined-bytecode-size=800');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=4000');
}

/** Optimising the parsers' WebAssembly takes longer than most runs do, and Node waits for it. */
export function tuneForOneRun(): void {
  setFlagsFromString('--liftoff-only');
}
