import { C7xServices } from '../c7x/services';
import { CoreMachine } from '../cache/core-machine';
import { Counter } from '../cache/tally';
import type { Operands, Step } from '../coherence/control/steps';
import { alignUp } from '../program/arithmetic';
import type { Service } from '../program/service';
import { IdmaChannel } from '../timing/idma';
import { ASSUMED_LENGTH } from './guesser';
import { Heap } from './heap';
import type { Binding, FailedAllocation, KernelHeap } from '../program/run';
import type { Runtime } from './runtime';

/** What a cache or DMA call costs of the budget, besides a step for each line of its range. */
const VENDOR_STEPS = 30;
const BYTES_PER_STEP = 128;

/** Thrown to leave a run from any depth. */
export class RunEnded extends Error {}

/** Does the work of library code that the access program stands in for. */
export class Services {
  readonly heap: Heap;
  readonly failedAllocations: FailedAllocation[] = [];
  /** Made when a program first needs it. */
  c7x: C7xServices | undefined;
  private readonly failedSlots = new Map<number, FailedAllocation>();
  private readonly kernelHeaps: (KernelHeap & { blocks: Heap })[];
  private seed = 1;
  private idma: IdmaChannel | undefined;

  constructor(
    private readonly runtime: Runtime,
    { heap, kernelHeaps = [] }: Binding,
  ) {
    this.heap = new Heap(heap);
    this.kernelHeaps = kernelHeaps.map((each) => ({ ...each, blocks: new Heap(each) }));
  }

  perform(slot: number, service: Service, values: number[]): number {
    const { runtime } = this;
    switch (service.kind) {
      case 'allocate': {
        const { blocks = this.heap, alignment = 0 } =
          this.kernelHeaps.find(({ names, isDefault }) =>
            service.heap === undefined ? isDefault : names.includes(service.heap),
          ) ?? {};
        return this.allocate(slot, blocks, values[0], Math.max(values[1] || 0, alignment));
      }
      case 'release':
        if (
          this.heap.release(values[0]) ||
          this.kernelHeaps.some(({ blocks }) => blocks.release(values[0]))
        )
          runtime.objects.removeBlock(values[0]);
        return NaN;
      case 'reserve':
        if (values[0] >= 0) return runtime.calls.reserve(alignUp(values[0], 8));
        return runtime.guesser.pointer(slot, NaN);
      case 'random':
        // The generator that the C standard gives as its example, which TI's library uses.
        this.seed = Number.isNaN(this.seed)
          ? NaN
          : (Math.imul(this.seed, 1103515245) + 12345) >>> 0;
        return Math.floor(this.seed / 65536) % 32768;
      case 'seed':
        this.seed = values[0];
        return NaN;
      case 'vendor': {
        const operands: Operands = {};
        service.operands.forEach((name, index) => (operands[name] = values[index]));
        if (service.step.does === 'core-number' && runtime.controls.isCoreAssumed)
          runtime.guesser.note(slot, 'value', 0);
        // Memory attributes are set 16 MB at a time, not line by line.
        const walked = service.step.does === 'set-cacheable' ? 0 : (operands.bytes ?? 0) >>> 0;
        runtime.budget.spend(VENDOR_STEPS + walked / BYTES_PER_STEP);
        this.awaitIdma(slot, service.step, operands);
        return runtime.controls.perform(runtime.rows.ownRow(slot), service.step, operands);
      }
      case 'c7x':
        return (this.c7x ??= new C7xServices(runtime)).perform(slot, service, values);
      case 'stop':
        throw new RunEnded();
      case 'unseen':
        // An assumption reaches an estimate through a row, and such a call makes no other.
        runtime.rows.ownRow(slot);
        runtime.guesser.note(slot, 'callee');
        return NaN;
    }
  }

  private awaitIdma(slot: number, step: Step, operands: Operands): void {
    const { runtime } = this;
    const { machine } = runtime;
    if (!runtime.rows.live || !(machine instanceof CoreMachine)) return;
    this.idma ??= new IdmaChannel(machine.parts.device, machine.parts.clock);
    const cycles = this.idma.waitAt(step, operands);
    runtime.count(slot, Counter.executeCycles, cycles);
    runtime.idle(cycles);
  }

  private allocate(slot: number, heap: Heap, bytes: number, alignment: number): number {
    const { objects, guesser, calls } = this.runtime;
    const place = calls.placeOf(slot);
    const address = bytes >= 0 ? heap.allocate(bytes, alignment) : undefined;
    if (address !== undefined) {
      objects.addBlock(place, { address, size: Math.max(bytes, 1) });
      return address;
    }
    if (bytes >= 0) {
      const failed = this.failedSlots.get(slot) ?? { ...place, bytes, times: 0 };
      if (failed.times++ === 0) this.failedAllocations.push(failed);
      this.failedSlots.set(slot, failed);
    }
    // The heap's size may be a guess, so the program goes on as if there had been room.
    guesser.note(slot, 'pointer');
    const spare = bytes >= 0 ? undefined : heap.lend();
    if (!spare) return objects.addAssumed(place, bytes >= 0 ? bytes : ASSUMED_LENGTH);
    objects.addBlock(place, spare);
    return spare.address;
  }
}
