import type { Routine } from '../program/program';
import type { Context, Extent, Place } from '../program/run';
import { endOf } from './heap';
import { SPARE_STACK } from './object-map';

/** Beyond this many slots, further chains of calls share their function's first context. */
const MAX_SLOTS = 2 ** 16;

/**
 * A context with its share of the *slots*: one number for each site in each context, which is how
 * running code names a place.
 */
export interface Activation {
  readonly context: number;
  readonly routine: number;
  readonly firstSlot: number;
  readonly parent?: Activation;
  /** Calls under way. */
  depth: number;
  /** A branch of its own has been guessed, so its recursion may have no end. */
  guessed: boolean;
}

/** The calling contexts met so far, and the frames of the calls under way. */
export class CallStack {
  readonly contexts: Context[] = [];
  readonly root: Activation;
  pointer: number;
  peak = 0;
  /** The variables of all calls under way, which live on the host's stack. */
  variables = 0;
  private used = 0;
  private readonly owners: Activation[] = [];
  private readonly callees: (Activation[] | undefined)[] = [];
  private readonly firstOf = new Map<number, Activation>();
  private readonly frames: { activation: Activation; pointer: number; used: number }[] = [];

  constructor(
    private readonly routines: Routine[],
    private readonly stack: Extent,
    private readonly onSlots: (count: number) => void,
  ) {
    this.pointer = endOf(stack) - (endOf(stack) % 8);
    this.root = this.addContext(0);
  }

  get depth(): number {
    return this.frames.length;
  }

  ownerOf(slot: number): Activation {
    return this.owners[slot];
  }

  placeOf(slot: number): Place {
    const { context, firstSlot } = this.owners[slot];
    return { context, site: slot - firstSlot };
  }

  calleeAt(slot: number, routine: number): Activation {
    const known = (this.callees[slot] ??= []);
    for (const activation of known) if (activation.routine === routine) return activation;
    let callee: Activation | undefined = this.owners[slot];
    while (callee && callee.routine !== routine) callee = callee.parent;
    if (this.owners.length > MAX_SLOTS) callee ??= this.firstOf.get(routine);
    callee ??= this.addContext(routine, slot);
    known.push(callee);
    return callee;
  }

  enter(activation: Activation): void {
    this.frames.push({ activation, pointer: this.pointer, used: this.used });
    activation.depth++;
    this.variables += this.routines[activation.routine].variables;
    this.reserve(this.routines[activation.routine].frameBytes);
  }

  leave(): void {
    const frame = this.frames.pop();
    if (!frame) return;
    frame.activation.depth--;
    this.variables -= this.routines[frame.activation.routine].variables;
    this.pointer = frame.pointer;
    this.used = frame.used;
  }

  /** Grows the current frame. An overflow must not trample the objects below the stack. */
  reserve(bytes: number): number {
    const inRealStack = this.pointer >= this.stack.address && this.pointer <= endOf(this.stack);
    if (inRealStack && this.pointer - bytes < this.stack.address) this.pointer = endOf(SPARE_STACK);
    this.pointer -= bytes;
    this.used += bytes;
    this.peak = Math.max(this.peak, this.used);
    return this.pointer;
  }

  private addContext(routine: number, callSlot?: number): Activation {
    const { id, sites } = this.routines[routine];
    const parent = callSlot === undefined ? undefined : this.owners[callSlot];
    const context = this.contexts.length;
    this.contexts.push(
      callSlot === undefined ? { function: id } : { function: id, caller: this.placeOf(callSlot) },
    );
    const firstSlot = this.owners.length;
    const activation = { context, routine, firstSlot, parent, depth: 0, guessed: false };
    for (let site = 0; site < sites; site++) {
      this.owners.push(activation);
      this.callees.push(undefined);
    }
    if (!this.firstOf.has(routine)) this.firstOf.set(routine, activation);
    this.onSlots(this.owners.length);
    return activation;
  }
}
