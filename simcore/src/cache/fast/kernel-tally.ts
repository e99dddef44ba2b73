import type { PairCounts, PairKind } from '../pair-table';
import { Tally } from '../tally';
import type { EventQueue } from './event-queue';
import type { Kernel } from './kernel';

/** A tally in the kernel's memory, to which both the kernel and the engine add. */
export class KernelTally extends Tally {
  constructor(
    private readonly kernel: Kernel,
    private readonly queue: EventQueue,
  ) {
    super();
  }

  override setWeight(weight: number): void {
    this.settle();
    super.setWeight(weight);
    this.kernel.exports.setWeight(weight);
  }

  override addPair(victim: number, culprit: number, kind: PairKind, amount: number): void {
    this.kernel.exports.countPair(victim, culprit, kind, amount);
  }

  protected override settle(): void {
    this.queue.flush();
    this.kernel.exports.postMisses();
  }

  protected override pairCounts(): PairCounts {
    const { kernel } = this;
    const keys = kernel.listed(kernel.exports.pairKeys.value);
    const counts = kernel.exports.startOfList(kernel.exports.pairCounts.value);
    return { keys, counts: kernel.doubles(counts, keys.length / 2) };
  }

  protected override resized(length: number): Float64Array {
    return this.kernel.doubles(this.kernel.exports.resizeCounts(length), length);
  }
}
