import type { HeldLine } from './held-line';
import { LevelOne, type LevelOneShape, type LineTraffic } from './level-one';
import { ShadowTags } from './shadow-tags';

/** `read` leaves a line where it is; `invalidate` takes it away; `discard` also loses its data. */
export type Snoop = 'read' | 'invalidate' | 'discard';

/**
 * An L1D with the copy of its tags that L2 keeps. L2 learns of the lines only from the traffic
 * between the two, and disturbs L1D only for a line that the copy has.
 */
export class ShadowedCache implements LineTraffic {
  readonly l1d: LevelOne;
  readonly shadowTags: ShadowTags;

  constructor(
    shape: LevelOneShape,
    private readonly below: LineTraffic,
  ) {
    this.shadowTags = new ShadowTags(shape.sets);
    this.l1d = new LevelOne(shape, this);
  }

  /** Returns whether L1D had to be asked. */
  snoop(line: number, kind: Snoop): boolean {
    if (!this.shadowTags.has(line)) return false;
    if (kind === 'read') this.l1d.clean(line);
    else this.l1d.remove(line, kind === 'invalidate');
    return true;
  }

  entered(held: HeldLine): void {
    this.shadowTags.add(held.line);
    this.below.entered(held);
  }

  written(held: HeldLine): void {
    this.below.written(held);
  }

  left(held: HeldLine, evicted: boolean): void {
    this.shadowTags.delete(held.line);
    this.below.left(held, evicted);
  }
}
