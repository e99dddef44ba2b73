import type { CacheShape } from '../../devices/cache-setup';
import { NO_LINE } from '../cache';
import type { Level } from '../codes/kernel-contract';
import type { MaintainedCache } from '../core-parts';
import type { KernelExports } from './exports';

/** One of the kernel's caches, as cache operations see it. The queue must be empty. */
export class KernelCache implements MaintainedCache {
  readonly lineShift: number;
  private isFrozen = false;

  constructor(
    private readonly kernel: KernelExports,
    private readonly level: Level,
    public shape: CacheShape,
  ) {
    this.lineShift = Math.log2(shape.lineBytes);
    kernel.startCache(level, this.lineShift);
    this.reset(shape);
  }

  get frozen(): boolean {
    return this.isFrozen;
  }

  set frozen(frozen: boolean) {
    this.isFrozen = frozen;
    this.kernel.setFrozen(this.level, frozen);
  }

  holds(line: number): boolean {
    return this.kernel.holds(this.level, line) !== 0;
  }

  setDirty(line: number, dirty: boolean): boolean {
    return this.kernel.setDirty(this.level, line, dirty) !== 0;
  }

  invalidate(first: number, end: number): void {
    this.kernel.invalidate(this.level, first, end);
  }

  nextDirty(first: number, end: number): number {
    return this.kernel.nextDirty(this.level, first, end);
  }

  reset(shape: CacheShape): void {
    this.shape = shape;
    this.kernel.resetCache(this.level, shape.sets, shape.ways);
  }

  dirtyLines(): number[] {
    const lines: number[] = [];
    for (let set = 0; set < this.shape.sets; set++) {
      for (let way = 0; way < this.shape.ways; way++) {
        const line = this.kernel.dirtyLineAt(this.level, set, way);
        if (line !== NO_LINE) lines.push(line);
      }
    }
    return lines.sort((a, b) => a - b);
  }
}
