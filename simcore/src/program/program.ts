import type { IntrinsicName } from './intrinsics';
import type { Service } from './service';

/**
 * The part of a C program that computes addresses and control flow, for one entry.
 *
 * Values and cost are kept apart. `load` and `store` move values and are free; `touch` and `stream`
 * reach the caches and move no value. A schedule may therefore hoist, merge and reorder accesses
 * without any risk to the addresses that the program goes on to compute.
 */
export interface AccessProgram {
  /** The first is the entry. */
  functions: Routine[];
  /** Every object and function that it names. */
  symbols: string[];
  /** Objects whose first value matters and is known. All other memory starts unknown. */
  contents: Contents[];
  /** Numbers that the program uses as pointers: each starts an object of its own. */
  fixedAddresses: number[];
  /** False leaves accesses to the stack out of the caches. */
  touchesStack: boolean;
  /** Whether a second, warm call is worth knowing about. */
  repeats: boolean;
  /** Whether the run goes on after a pass of an endless loop, to reach the code beyond. */
  leavesEndlessLoops: boolean;
}

export interface Routine {
  id: string;
  /** The first variables are the parameters. */
  parameters: number;
  variables: number;
  sites: number;
  frameBytes: number;
  body: Statement[];
}

/** Zero wherever no part says otherwise. */
export interface Contents {
  id: string;
  parts: ContentsPart[];
}

export type ContentsPart =
  | { offset: number; type: Scalar; value: Value }
  | { offset: number; type: Scalar; numbers: ArrayLike<number> };

export type Scalar =
  | 'bool'
  | 'i8'
  | 'u8'
  | 'i16'
  | 'u16'
  | 'i32'
  | 'u32'
  | 'i40'
  | 'u40'
  | 'i64'
  | 'u64'
  | 'f32'
  | 'f64';

/** NaN is the unknown value. A bigint appears only where a number would be inexact. */
export type Datum = number | bigint;

export type BinaryOperator =
  | '+'
  | '-'
  | '*'
  | '/'
  | '%'
  | '<<'
  | '>>'
  | '&'
  | '|'
  | '^'
  | '<'
  | '<='
  | '>'
  | '>='
  | '=='
  | '!=';

/** An expression without effects. It is unknown when an operand is, unless it says otherwise. */
export type Value =
  | { op: 'constant'; value: Datum; isAddress?: true }
  | { op: 'variable'; index: number }
  | { op: 'symbol'; id: string }
  | { op: 'frame'; offset: number }
  | { op: 'convert'; from: Scalar; type: Scalar; operand: Value }
  /** `type` is that of the left operand. Bookkeeping that must not wrap is done in f64. */
  | { op: 'binary'; operator: BinaryOperator; type: Scalar; left: Value; right: Value }
  | Offset
  | { op: 'select'; test: Value; whenTrue: Value; whenFalse: Value }
  /** `operand` where it is known, else `fallback`. */
  | { op: 'otherwise'; operand: Value; fallback: Value }
  | { op: 'intrinsic'; name: IntrinsicName; operands: Value[] }
  /** Work on samples that costs cycles and whose result is never known. */
  | { op: 'opaque'; name: string; operands: Value[] };

/** `base + index * scale`. With a `site`, a null or unknown base or an unknown index is guessed. */
export interface Offset {
  op: 'offset';
  base: Value;
  index: Value;
  scale: number;
  site?: number;
  /** How many elements follow `base`, where the type says. */
  length?: number;
  /** A guessed index stays below this. */
  reach?: number;
}

export type Statement =
  | { op: 'set'; variable: number; value: Value }
  | Suppose
  | Load
  | Store
  | { op: 'copy'; to: Value; from: Value; bytes: Value }
  /** An unknown `byte` forgets the values; unknown `bytes` reach to the object's end. */
  | { op: 'fill'; to: Value; byte: Value; bytes: Value }
  | Touch
  | Stream
  | { op: 'idle'; cycles: Value }
  /** `from` and `to` are fractions of the function's code. */
  | { op: 'fetch'; site: number; from: number; to: number; density: number }
  | { op: 'count'; site: number; counter: 'executeCycles' | 'runs' | 'iterations'; amount: Value }
  | Call
  | { op: 'service'; site: number; service: Service; arguments: Value[]; result?: number }
  | Branch
  | Loop
  | Trips
  | Repeat
  | { op: 'block'; label: number; body: Statement[] }
  /** Goes to the end of the block around it that has this label. */
  | { op: 'exit'; label: number }
  | { op: 'return'; value?: Value };

/** Gives a variable a value if it has none. It never changes one, so it is not an assignment. */
export interface Suppose {
  op: 'suppose';
  site: number;
  variable: number;
  kind: 'value' | 'stated' | 'pointer' | 'index';
  /**
   * For a pointer, no value means an assumed buffer: one for each `identity`.
   * For an index, the choices to take in turn.
   */
  values: Value[];
  identity?: Value;
}

/** What the source says about a location, which tells locations of one object apart. */
export interface Shape {
  /** The innermost structure member that holds it. */
  member?: { record: string; offset: number };
  /** An element of an array or of a pointer's target, not a scalar of its own. */
  element: boolean;
  volatile: boolean;
}

export interface Load {
  op: 'load';
  variable: number;
  address: Value;
  type: Scalar;
  shape: Shape;
  /** A handler or another core may change the value wherever this core waits. */
  unsettled?: true;
}

export interface Store {
  op: 'store';
  address: Value;
  value: Value;
  type: Scalar;
  shape: Shape;
  /** The value comes from the user, so it holds even for a volatile object. */
  stated?: true;
}

export interface Access {
  site: number;
  write: boolean;
  size: number;
  /** Execute cycles since the access before it. */
  gap: number;
}

export interface Touch extends Access {
  op: 'touch';
  address: Value;
}

/** All the accesses of an affine inner loop. */
export interface Stream {
  op: 'stream';
  site: number;
  iterations: Value;
  accesses: (Access & { start: Value; stride: Value })[];
}

export interface Call {
  op: 'call';
  site: number;
  /** A symbol, or any value that may hold a function's address. */
  target: Value;
  arguments: Value[];
  result?: number;
}

export interface Branch {
  op: 'if';
  site: number;
  test: Value;
  then: Statement[];
  otherwise: Statement[];
  /** What to do when the test is unknown. */
  guess: {
    first: boolean;
    alternate: boolean;
    /** The site of a loop that has no other way to end than this branch. */
    prolongs?: number;
  };
}

/** What a trip count is guessed from. */
export interface TripClues {
  /** Addresses that advance with the loop. It is taken to stop before the first leaves its array. */
  walks: { start: Value; stride: Value; end?: Value }[];
  minimum?: number;
  maximum?: number;
  multiple?: number;
}

/** Runs `before`, ends if `test` is false, runs `after`, and starts again. */
export interface Loop {
  op: 'loop';
  site: number;
  before: Statement[];
  test?: Value;
  after: Statement[];
  clues: TripClues;
  /** `endless`: nothing leaves it. `waiting`: nothing that it does can make it end. */
  course: 'open' | 'waiting' | 'endless';
  atLeastOnce?: true;
}

/** Sets `variable` to `count`, or to a guess where that is unknown. */
export interface Trips {
  op: 'trips';
  site: number;
  variable: number;
  count: Value;
  clues: TripClues;
  /** After a guess, unknown variables take these values, so that later uses agree with it. */
  implies: { variable: number; value: Value }[];
  atLeastOnce?: true;
}

/** A loop whose trip count is known when it starts, so the engine may jump over iterations. */
export interface Repeat {
  op: 'repeat';
  site: number;
  trips: Value;
  /** The variable that holds the iteration's number while `resume` runs. */
  counter: number;
  /** Sets the induction variables for any iteration. */
  resume: Statement[];
  body: Statement[];
  /** Every iteration does the same work. */
  uniform: boolean;
  /** Iterations leave values behind that `resume` cannot rebuild. */
  carriesValues: boolean;
}
