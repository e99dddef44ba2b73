import type { LocalVariable } from '../../../c/model';
import type { Interval } from '../../safety/counted-loop';
import type { Storage } from '../../safety/pointer-flow';
import type { Polynomial } from '../../safety/polynomial';

/** What an address is counted from. It is the same in every iteration. */
export interface Base {
  key: string;
  /** `object` is a named variable; `parameter` a pointer that the function never changes. */
  kind: 'object' | 'parameter' | 'pointer';
  restrict: boolean;
  /** Set for a variable of which each iteration has its own. */
  isPrivate?: boolean;
}

/** An address, as far as it is known. */
export interface Address {
  base?: Base;
  /** In bytes, over loop counters and variables that the loops do not change. */
  offset?: Polynomial;
  /** What the rows of an array allow a counter to be. */
  limits: ReadonlyMap<string, Interval>;
}

export interface Access extends Address {
  name: string;
  size: number;
  write: boolean;
  storages: Storage[];
  /** Set on an integer update whose order does not matter: the operator of its kind. */
  reduction?: string;
  isFloat: boolean;
}

export interface Counter extends Interval {
  /** The first value and the one past the last, for a loop that counts up. */
  start?: Polynomial;
  end?: Polynomial;
}

/** What some statements do, callees included. */
export interface Effects {
  accesses: Access[];
  /** By their names in the offsets. */
  counters: ReadonlyMap<string, Counter>;
  /** Locals that may be read before these statements assign them. */
  inherited: Set<LocalVariable>;
  /** Locals that they assign on every path. */
  assigned: Set<LocalVariable>;
}

export const UNKNOWN_ADDRESS: Address = { limits: new Map() };

/** Thrown where statements do something whose order cannot be judged. The message is a clause. */
export class Unanalysable extends Error {}
