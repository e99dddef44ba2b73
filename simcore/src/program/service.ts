import type { C7xService } from '../c7x/service';
import type { OperandName, Step } from '../coherence/control/steps';

/** What the engine does in place of library code. The comments give the arguments. */
export type Service =
  /** bytes, alignment; yields the block. `heap` is the name of a kernel's heap, as written. */
  | { kind: 'allocate'; heap?: string }
  /** address */
  | { kind: 'release' }
  /** bytes; yields room in the current frame. */
  | { kind: 'reserve' }
  /** Yields the next number of the C library's generator. */
  | { kind: 'random' }
  /** seed */
  | { kind: 'seed' }
  /** The step's operands, in the order of `operands`; yields what the step does. */
  | { kind: 'vendor'; step: Step; operands: OperandName[] }
  | C7xService
  /** Ends the run. */
  | { kind: 'stop' }
  /** Stands for code that is not there to be analysed. */
  | { kind: 'unseen' };
