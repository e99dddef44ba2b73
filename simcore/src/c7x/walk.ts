import type { Template } from './template';

/** A position in a template. */
export class Walk {
  /** The advances that the template holds. */
  readonly length: number;
  advanced = 0;
  private readonly limits: number[];
  private readonly indexes: number[];

  constructor(readonly template: Template) {
    const [width, ...outer] = template.counts;
    this.limits = [Math.ceil(width / template.lanes), ...outer];
    this.indexes = this.limits.map(() => 0);
    this.length = this.limits.reduce((product, limit) => product * limit);
  }

  /** How many elements of the present vector the template covers: none beyond its end. */
  get active(): number {
    if (this.advanced >= this.length) return 0;
    const { counts, steps, lanes, strips } = this.template;
    let width = counts[0];
    for (const strip of strips) {
      let left = strip.width;
      for (const dimension of strip.dimensions) {
        left -= this.indexes[dimension] * Math.abs(steps[dimension]);
      }
      width = Math.min(width, left);
    }
    return Math.max(Math.min(width - this.indexes[0] * lanes, lanes), 0);
  }

  /** Elements from the base to the present vector. */
  get offset(): number {
    const { steps } = this.template;
    return this.indexes.reduce((sum, index, dimension) => sum + index * steps[dimension], 0);
  }

  /** The lowest address of the present vector's elements. */
  addressFrom(base: number, elementBytes: number): number {
    const { steps, wraps } = this.template;
    let address = base;
    for (let dimension = steps.length - 1; dimension >= 0; dimension--) {
      const moved = address + this.indexes[dimension] * steps[dimension] * elementBytes;
      const block = wraps[dimension];
      address = block === 0 ? moved : address - (address % block) + (moved % block);
    }
    // Going down, the base lies just above the first element.
    return steps[0] < 0 ? address - this.active * elementBytes : address;
  }

  advance(): void {
    this.advanced++;
    const { indexes, limits } = this;
    for (let dimension = 0; dimension < indexes.length; dimension++) {
      if (++indexes[dimension] < limits[dimension]) return;
      indexes[dimension] = 0;
    }
  }
}
