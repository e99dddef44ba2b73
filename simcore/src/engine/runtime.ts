import { C7xMachine } from '../c7x/machine';
import { FastMachine } from '../cache/fast-machine';
import type { Counter, Tally } from '../cache/tally';
import type { Tap } from '../cache/tap';
import type { Controls } from '../coherence/control/controls';
import type { Machine } from '../program/machine';
import type { AccessProgram, Repeat } from '../program/program';
import type { Binding, Extent, Place } from '../program/run';
import type { Budget } from './budget';
import { CallStack } from './call-stack';
import { Guesser } from './guesser';
import { endOf } from './heap';
import { weightOf } from './loop-traits';
import { ObjectMap } from './object-map';
import { Pace, type LoopTraits, type Stretches } from './pace';
import { RowTable } from './row-table';
import { Services } from './services';
import { Regularity } from './shortcuts/regularity';
import type { Shelf } from './shortcuts/windows';
import { isAddress, ValueMemory } from './value-memory';

/** Deeper than any DSP stack allows, and well within the host's. */
const MAX_CALL_DEPTH = 600;
const MAX_LIVE_VARIABLES = 30_000;
const CALL_STEPS = 3;
/** What it costs to time a transfer to or from the memory outside the core. */
const TRANSFER_STEPS = 3;
/** Copying or filling values costs a step for this many bytes. */
const BLOCK_BYTES_PER_STEP = 128;
/** Recursion that a guessed branch steers has no natural end. */
const MAX_GUESSED_RECURSION = 4;
/** A loop of fewer steps runs without any shortcut, which would cost more than it saves. */
const CHEAP_LOOP_STEPS = 2000;
/** A step that runs only for its values costs this much of one that is simulated. */
const VALUES_ONLY_COST = 0.2;
/** Larger than any DSP's memory for one object; such a length is the program's mistake. */
const MAX_BLOCK_BYTES = 2 ** 28;
/** Values beyond these are forgotten: a memory test would otherwise fill the host's memory. */
const MOST_VALUE_BYTES = 2 ** 28;
const MOST_VALUE_BYTES_UNDER_BUDGET = 2 ** 24;
/** Functions with no address in the binding are told apart by numbers from here up. */
const UNBOUND_CODE = 0xfff00000;

/** Stands for a call that is passed over. */
export const NO_CALL = -1;

/** The state of one run, shared by the interpreter and by compiled code. */
export class Runtime {
  readonly objects: ObjectMap;
  readonly rows: RowTable;
  readonly calls: CallStack;
  readonly guesser: Guesser;
  readonly memory: ValueMemory;
  readonly services: Services;
  readonly sampled = new Map<number, Place>();
  /** Counts the runs of loops that were sampled. */
  samplings = 0;
  /** The same for each loop, by its slot. */
  readonly samplingsOf = new Map<number, number>();
  readonly regularity: Regularity;
  /** By the slot of their loop. */
  readonly shelves = new Map<number, Shelf>();
  /** Set during a dry run. */
  tap: Tap | undefined = undefined;
  private transfersPaid = 0;
  private readonly addresses = new Map<string, number>();
  private readonly routineAt = new Map<number, number>();
  private readonly code: (Extent | undefined)[];
  private readonly weights: number[];
  /** For each loop's slot, a trip count at which it has proved cheap. */
  private readonly cheapTrips: number[] = [];

  constructor(
    program: AccessProgram,
    private readonly binding: Binding,
    readonly machine: Machine,
    readonly controls: Controls,
    readonly tally: Tally,
    readonly budget: Budget,
    /** Called after each pass of an endless loop; says whether to make another. */
    readonly endPass: (slot: number) => boolean,
  ) {
    this.objects = new ObjectMap(program.symbols, program.fixedAddresses, binding);
    this.rows = new RowTable(tally, this.objects, program.touchesStack, {
      placeOf: (slot) => this.calls.placeOf(slot),
      onUnknownAddress: (slot) => this.guesser.note(slot, 'address'),
    });
    this.calls = new CallStack(program.functions, binding.stack, (slots) =>
      this.rows.reserve(slots),
    );
    this.guesser = new Guesser(this.calls, this.objects, (slot) => this.rows.ownRow(slot));
    this.services = new Services(this, binding);
    this.memory = new ValueMemory(
      program.contents.flatMap(({ id }) => binding.symbols.get(id) ?? []),
      budget.total === Infinity ? MOST_VALUE_BYTES : MOST_VALUE_BYTES_UNDER_BUDGET,
    );
    this.regularity = new Regularity(program.functions);
    this.code = program.functions.map(({ id }) => binding.symbols.get(id));
    this.weights = program.functions.map(({ body }) => weightOf(body) + CALL_STEPS);
    program.functions.forEach(({ id }, index) => {
      const address = this.code[index]?.address ?? UNBOUND_CODE + 4 * index;
      this.addresses.set(id, address);
      this.routineAt.set(address, index);
    });
  }

  addressOf(id: string): number {
    let address = this.addresses.get(id);
    if (address === undefined) {
      address =
        this.binding.symbols.get(id)?.address ?? this.objects.addAssumed({ context: 0, site: 0 });
      this.addresses.set(id, address);
    }
    return address;
  }

  /** The function at an address, or NO_CALL. */
  resolve(slot: number, address: number): number {
    const routine = this.routineAt.get(address);
    if (routine === undefined) this.guesser.note(slot, 'callee');
    return routine ?? NO_CALL;
  }

  /** Opens the callee's frame and returns its first slot, or NO_CALL. */
  enter(slot: number, routine: number): number {
    if (routine === NO_CALL) return NO_CALL;
    const callee = this.calls.calleeAt(slot, routine);
    const isRunaway = callee.guessed && callee.depth >= MAX_GUESSED_RECURSION;
    const isTooLong = callee.depth > 0 && this.budget.isExhausted;
    const isTooDeep =
      this.calls.depth >= MAX_CALL_DEPTH || this.calls.variables > MAX_LIVE_VARIABLES;
    if (isRunaway || isTooLong || isTooDeep) {
      this.guesser.note(slot, 'limit', callee.depth);
      return NO_CALL;
    }
    this.spend(this.weights[routine]);
    this.calls.enter(callee);
    return callee.firstSlot;
  }

  count(slot: number, counter: Counter, amount: number): void {
    if (!this.rows.live || !(amount > 0)) return;
    if (this.tap) this.tap.count(this.rows.ownRow(slot), counter, amount);
    else this.tally.add(this.rows.ownRow(slot), counter, amount);
  }

  idle(cycles: number): void {
    if (this.rows.live && cycles > 0) this.machine.idle(cycles);
  }

  fetch(slot: number, routine: number, from: number, to: number, density: number): void {
    const code = this.code[routine];
    if (!code || !this.rows.live) return;
    const start = Math.floor((code.size * from) / 4) * 4;
    const bytes = Math.floor((code.size * to) / 4) * 4 - start;
    if (bytes > 0) this.machine.fetch(this.rows.ownRow(slot), code.address + start, bytes, density);
  }

  copy(to: number, from: number, bytes: number): void {
    if (!(bytes >= 0 && bytes <= MAX_BLOCK_BYTES)) return this.fill(to, NaN, NaN);
    this.memory.copy(to, from, bytes);
    this.budget.spend(Math.min(bytes, this.memory.capacity) / BLOCK_BYTES_PER_STEP);
  }

  fill(to: number, byte: number, bytes: number): void {
    if (bytes >= 0) {
      this.memory.fill(to, byte, Math.min(bytes, MAX_BLOCK_BYTES));
      return this.budget.spend(Math.min(bytes, this.memory.capacity) / BLOCK_BYTES_PER_STEP / 8);
    }
    if (!isAddress(to)) return;
    const holding = this.objects.at(to);
    const { kind } = this.objects.objects[holding.object];
    if (kind === 'symbol' || kind === 'heap') this.memory.fill(to, NaN, endOf(holding) - to);
  }

  /** Whether a counted loop can simply run. If so its steps are spent here. */
  isCheap(slot: number, trips: number, traits: LoopTraits): boolean {
    const steps = trips * traits.weight;
    // Chains of short loops multiply, so they too must give way in the end.
    const isShort = trips < (this.budget.isStrained ? 2 : 3) || trips <= this.cheapTrips[slot];
    const isLight = traits.leaf ? steps < CHEAP_LOOP_STEPS : isShort;
    const isCheap = this.tap ? !this.tap.wantsOutline : isLight;
    if (isCheap) this.spend(steps);
    return isCheap;
  }

  pace(slot: number, trips: number, loop: Repeat, traits: LoopTraits): Pace {
    return new Pace(this, slot, trips, traits, this.regularity.roundOf(loop));
  }

  spend(steps: number): void {
    this.budget.spend(this.rows.live ? steps : steps * VALUES_ONLY_COST);
  }

  /** Under a budget, what lies beyond the core is paid for as it is used. */
  spendOnTransfers(): void {
    const { machine, budget } = this;
    if (budget.total === Infinity) return;
    const unpaid = transfersOf(machine) - this.transfersPaid;
    this.transfersPaid += unpaid;
    budget.spend(unpaid * TRANSFER_STEPS);
  }

  /** Has some iterations run dry, into a tap. */
  *tapped(tap: Tap, from: number, to: number): Stretches {
    const { machine } = this;
    if (!(machine instanceof FastMachine)) return;
    machine.setTap((this.tap = tap));
    try {
      yield [from, to];
    } finally {
      machine.setTap((this.tap = undefined));
    }
  }

  noteCost(slot: number, trips: number, steps: number): void {
    this.cheapTrips[slot] = steps < CHEAP_LOOP_STEPS ? trips : 0;
  }

  noteSampled(slot: number): void {
    this.samplings++;
    this.samplingsOf.set(slot, (this.samplingsOf.get(slot) ?? 0) + 1);
    if (!this.sampled.has(slot)) this.sampled.set(slot, this.calls.placeOf(slot));
  }
}

/** On a C7000 every L1D miss is as dear as one, since it has no kernel. */
function transfersOf(machine: Machine): number {
  if (machine instanceof C7xMachine) return machine.misses;
  return machine instanceof FastMachine ? machine.parts.backing.transfers : 0;
}
