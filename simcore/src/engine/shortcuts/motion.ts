import type { MovingRange } from '../../cache/warp/movement';
import { Fingerprint } from './fingerprint';
import type { Outline, Walk } from './outline';

/** How the accesses of a regular loop move, as three of its iterations show. */
export class Motion {
  /** Overlapping accesses, which move together. `origin` is the lowest address in any iteration. */
  readonly groups: MovingRange[] = [];
  readonly groupOfRow: Int32Array;
  /** For each group, the lowest address in the first iteration. */
  private readonly starts: number[] = [];

  private constructor(
    readonly outline: Outline,
    rowCount: number,
  ) {
    this.groupOfRow = new Int32Array(rowCount);
  }

  /** Undefined where the iterations differ after all, or accesses that move differently overlap. */
  static of([first, second, last]: Outline[], trips: number, rowCount: number): Motion | undefined {
    const differs = ({ form, walks }: Outline): boolean =>
      walks.length !== first.walks.length || `${form}` !== `${first.form}`;
    if (first.isTooLong || differs(second) || differs(last)) return undefined;
    const boxes = new Map<number, Box>();
    for (const [index, walk] of first.walks.entries()) {
      const shift = second.walks[index].address - walk.address;
      const box = boxes.get(walk.row) ?? { row: walk.row, low: Infinity, high: 0, shift };
      const isLinear = last.walks[index].address === walk.address + shift * (trips - 1);
      if (!isLinear || shift !== box.shift) return undefined;
      boxes.set(walk.row, widened(box, walk));
    }
    const motion = new Motion(first, rowCount);
    return motion.group([...boxes.values()], trips) ? motion : undefined;
  }

  /** Where each group starts in an iteration. */
  basesAt(iteration: number): number[] {
    return this.starts.map((start, group) => start + iteration * this.groups[group].shift);
  }

  /** As `basesAt`, with no allocation. */
  placeAt(iteration: number, bases: Int32Array): void {
    for (let group = 0; group < bases.length; group++) {
      bases[group] = this.starts[group] + iteration * this.groups[group].shift;
    }
  }

  shiftOf({ row }: Walk): number {
    return this.groups[this.groupOfRow[row]].shift;
  }

  /** Equal for runs of a loop that differ only in where their groups start. */
  signature(): string {
    const places = new Fingerprint();
    for (const walk of this.outline.walks) {
      const group = this.groupOfRow[walk.row];
      places
        .add(group)
        .add(walk.address - this.starts[group])
        .add(this.shiftOf(walk));
    }
    return `${this.outline.form} ${places}`;
  }

  private group(boxes: Box[], trips: number): boolean {
    const originOf = ({ low, shift }: Box): number => low + Math.min(shift * (trips - 1), 0);
    for (const box of boxes.sort((a, b) => originOf(a) - originOf(b))) {
      const [origin, { shift }] = [originOf(box), box];
      const end = box.high + Math.max(shift * (trips - 1), 0);
      const last = this.groups.at(-1);
      if (last === undefined || last.origin + last.length <= origin) {
        this.groups.push({ origin, length: end - origin, shift });
        this.starts.push(box.low);
      } else if (last.shift === shift) {
        last.length = Math.max(last.length, end - last.origin);
      } else {
        return false;
      }
      this.groupOfRow[box.row] = this.groups.length - 1;
    }
    return true;
  }
}

/** What one row covers in the first iteration. */
interface Box {
  row: number;
  low: number;
  high: number;
  shift: number;
}

function widened(box: Box, { address, size, stride, times }: Walk): Box {
  const travel = stride * (times - 1);
  box.low = Math.min(box.low, address + Math.min(travel, 0));
  box.high = Math.max(box.high, address + Math.max(travel, 0) + size);
  return box;
}
