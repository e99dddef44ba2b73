import type { StreamLoop } from '../program/machine';
import type { Counter } from './tally';

/** Hears the events of a dry run in place of the machine, which stays as it is. */
export interface Tap {
  /** Whether the first and last iteration of a regular loop will do for all of them. */
  readonly wantsOutline: boolean;
  access(row: number, address: number, size: number, gap: number, isWrite: boolean): void;
  stream(loop: StreamLoop): void;
  idle(cycles: number): void;
  fetch(row: number, address: number, bytes: number, density: number): void;
  count(row: number, counter: Counter, amount: number): void;
}
