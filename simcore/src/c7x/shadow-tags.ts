import { NO_LINE } from '../cache/cache';
import { removeAt } from './lists';

/** L2's copy of L1D's tags: one for each set, and a few more for the victim cache. */
export class ShadowTags implements Iterable<number> {
  private readonly main: Int32Array;
  private readonly others: number[] = [];
  private readonly setMask: number;

  constructor(sets: number) {
    this.main = new Int32Array(sets).fill(NO_LINE);
    this.setMask = sets - 1;
  }

  has(line: number): boolean {
    return this.main[line & this.setMask] === line || this.others.includes(line);
  }

  add(line: number): void {
    const displaced = this.main[line & this.setMask];
    if (displaced !== NO_LINE) this.others.push(displaced);
    this.main[line & this.setMask] = line;
  }

  delete(line: number): void {
    if (this.main[line & this.setMask] === line) this.main[line & this.setMask] = NO_LINE;
    else removeAt(this.others, this.others.indexOf(line));
  }

  *[Symbol.iterator](): Iterator<number> {
    yield* this.main.filter((line) => line !== NO_LINE);
    yield* this.others;
  }
}
