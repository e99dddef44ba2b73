import type { Tap } from '../tap';
import type { Pointer } from './exports';
import type { KernelParts } from './kernel-parts';

/** A stretch of a regular loop without its sure hits; ../kernel/digest/digest.ts tells how. */
export class Digest {
  /** Roughly the work of one replay, in simulated accesses. */
  readonly cost: number;
  private pointer: Pointer | undefined;

  constructor(
    private readonly parts: KernelParts,
    pointer: Pointer,
  ) {
    this.pointer = pointer;
    this.cost = parts.settled.costOfDigest(pointer);
  }

  /** Does nothing and returns false where the digest's premises do not hold. */
  replay(bases: ArrayLike<number>): boolean {
    if (this.pointer === undefined) return false;
    setBases(this.parts, bases);
    return this.parts.settled.replayDigest(this.pointer) !== 0;
  }

  release(): void {
    if (this.pointer !== undefined) this.parts.settled.releaseDigest(this.pointer);
    this.pointer = undefined;
  }
}

/** Makes digests of dry runs. */
export class Digester {
  constructor(private readonly parts: KernelParts) {}

  /** Returns the tap for a new recording. */
  record(): Tap {
    this.parts.settled.clearRecording();
    return this.parts.queue;
  }

  /** `bases` has where each group of accesses that move together started in the recording. */
  ofRecording(groupOfRow: Int32Array, bases: ArrayLike<number>): Digest {
    const { kernel, settled, tally } = this.parts;
    kernel.integers(settled.reserveGroups(tally.rowCount), tally.rowCount).fill(0).set(groupOfRow);
    setBases(this.parts, bases);
    return new Digest(this.parts, settled.digestRecording());
  }
}

function setBases({ kernel, settled }: KernelParts, bases: ArrayLike<number>): void {
  kernel.integers(settled.reserveBases(bases.length), bases.length).set(bases);
}
