import type { StateVisitor } from '../../timing/state';
import type { Movement } from './movement';

/** A state as lists that can be compared. */
export class RecordedState implements StateVisitor {
  private readonly values: number[] = [];
  private readonly timings: number[] = [];
  /** Signed, so that they stay small integers. */
  private readonly lineAddresses: number[] = [];
  private readonly timingAddresses: number[] = [];

  value(value: number): void {
    this.values.push(value);
  }

  timing(value: number): void {
    this.timings.push(value);
  }

  line(line: number, shift: number): number {
    this.lineAddresses.push(line << shift);
    return line;
  }

  address(address: number): number {
    this.timingAddresses.push(address);
    return address;
  }

  /** Whether the caches of `later` hold what these would after the movement. */
  contentsRepeatIn(later: RecordedState, movement: Movement, iterations: number): boolean {
    return (
      areEqual(this.values, later.values) &&
      areMoved(this.lineAddresses, later.lineAddresses, movement, iterations)
    );
  }

  movesWholly(movement: Movement): boolean {
    return this.lineAddresses.every((address) => movement.shiftAt(address >>> 0) !== 0);
  }

  timingRepeatsIn(later: RecordedState, movement: Movement, iterations: number): boolean {
    return (
      areEqual(this.timings, later.timings) &&
      areMoved(this.timingAddresses, later.timingAddresses, movement, iterations)
    );
  }
}

/** Moves every address of the state that it walks. */
export class StateMover implements StateVisitor {
  constructor(
    private readonly movement: Movement,
    private readonly iterations: number,
  ) {}

  value(): void {}

  timing(): void {}

  line(line: number, shift: number): number {
    return this.address(line << shift) >>> shift;
  }

  address(address: number): number {
    return this.movement.after(this.iterations, address >>> 0) | 0;
  }
}

export function areEqual(first: number[], second: number[]): boolean {
  return first.length === second.length && first.every((value, index) => value === second[index]);
}

function areMoved(earlier: number[], later: number[], by: Movement, iterations: number): boolean {
  return (
    earlier.length === later.length &&
    earlier.every((address, i) => (by.after(iterations, address >>> 0) | 0) === later[i])
  );
}
