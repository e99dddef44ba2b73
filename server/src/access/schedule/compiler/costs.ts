import type { Device } from '#simcore/devices/device';

/** What one operation asks of the functional units, in cycles of one unit. */
export interface Cost {
  /** Cycles until its result can be used. */
  latency: number;
  /** Of the two .M units. */
  multiplier?: number;
  /** Of the two .S units. */
  shifter?: number;
  /** Of the .L or .S units. */
  logical?: number;
  /** Of the .L, .S or .D units. */
  adder?: number;
  /** How many of them one packed instruction does, in an unrolled loop. */
  lanes?: number;
  /** A call to the run-time library, which takes the whole core and rules out pipelining. */
  call?: true;
}

export type Costs = Record<IntegerOperation | FloatOperation, Cost>;

/** `halves`, `bytes`, `word` and `long` are additions and logic on operands of that width. */
type IntegerOperation =
  | 'simple'
  | 'halves'
  | 'bytes'
  | 'word'
  | 'long'
  | 'shift'
  | 'compare'
  | 'load'
  | 'store'
  | `multiply${'Halves' | 'Mixed' | 'Word' | 'Long'}`
  | 'packedMultiply'
  | `divide${'' | 'ByConstant' | 'Long'}`;

type FloatOperation =
  | `${'add' | 'multiply' | 'divide' | 'math'}${'Float' | 'Double'}`
  | 'compareFloat'
  | 'convertFloat';

/**
 * Typical times of the run-time library, call included. They depend on the operands and on the
 * library's release, so they are estimates.
 */
const LIBRARY_CYCLES = {
  divide: 35,
  divideLong: 150,
  divideFloat: 130,
  divideDouble: 330,
  softFloat: 70,
  softDouble: 140,
  mathFloat: 200,
  mathDouble: 400,
  softMath: 2500,
};

/** Delay slots and unit occupancy as in SPRU189F, SPRU732 and SPRUGH7. */
export function costsOf({ core, issue }: Device): Costs {
  const { int16, int32, float } = issue.multipliesPerCycle;
  const hasPacked = core !== 'c62x' && core !== 'c67x';
  const isC66x = core === 'c66x';
  const simple: Cost = { latency: 1, adder: 1 };
  const byHalves: Cost = { latency: hasPacked ? 6 : 4, multiplier: hasPacked ? 2 : 3, adder: 3 };
  const multiplyWord: Cost =
    int32 >= 1
      ? { latency: 4, multiplier: 1, lanes: int32 / 2 }
      : int32 > 0
        ? { latency: 9, multiplier: 2 / int32 }
        : byHalves;
  const multiplyMixed: Cost = hasPacked
    ? { latency: 4, multiplier: 1, lanes: Math.max(int32 / 2, 1) }
    : { latency: 4, multiplier: 2, shifter: 1, adder: 1 };
  return {
    simple,
    halves: { ...simple, lanes: isC66x ? 4 : 2 },
    bytes: { ...simple, lanes: hasPacked ? 4 : 1 },
    word: { ...simple, lanes: isC66x ? 2 : 1 },
    long: { latency: 2, logical: 1, adder: 1 },
    shift: { latency: 1, shifter: 1, lanes: isC66x ? 2 : 1 },
    compare: { latency: 1, logical: 1 },
    load: { latency: issue.loadDelaySlots + 1 },
    store: { latency: 1 },
    multiplyHalves: { latency: 2, multiplier: 1, lanes: int16 / 2 },
    multiplyMixed,
    multiplyWord,
    multiplyLong: { latency: 8, multiplier: 3 * (multiplyWord.multiplier ?? 1), adder: 3 },
    packedMultiply: { latency: 4, multiplier: 1 },
    /** By a constant: the high half of a product, and a correction. */
    divideByConstant: hasPacked
      ? { latency: 7, multiplier: 1, shifter: 2, adder: 1 }
      : library('divide'),
    divide: library('divide'),
    divideLong: library('divideLong'),
    ...(float > 0 ? hardFloat(core) : softFloat()),
  };
}

function hardFloat(core: Device['core']): Record<FloatOperation, Cost> {
  const isC66x = core === 'c66x';
  // The C67x adds on its .L units only, which is half of .L and .S.
  const adding = core === 'c67x' ? 2 : 1;
  return {
    addFloat: { latency: isC66x ? 3 : 4, logical: adding, lanes: isC66x ? 2 : 1 },
    addDouble: isC66x ? { latency: 3, logical: 1 } : { latency: 7, logical: 2 * adding },
    multiplyFloat: { latency: 4, multiplier: 1, lanes: isC66x ? 4 : 1 },
    multiplyDouble: isC66x ? { latency: 4, multiplier: 1 } : { latency: 10, multiplier: 4 },
    compareFloat: { latency: 1, shifter: 1 },
    convertFloat: { latency: 4, logical: 2, lanes: isC66x ? 2 : 1 },
    divideFloat: library('divideFloat'),
    divideDouble: library('divideDouble'),
    mathFloat: library('mathFloat'),
    mathDouble: library('mathDouble'),
  };
}

function softFloat(): Record<FloatOperation, Cost> {
  return {
    addFloat: library('softFloat'),
    addDouble: library('softDouble'),
    multiplyFloat: library('softFloat'),
    multiplyDouble: library('softDouble'),
    compareFloat: library('divide'),
    convertFloat: library('divide'),
    divideFloat: library('divideFloat'),
    divideDouble: library('divideDouble'),
    mathFloat: library('softMath'),
    mathDouble: library('softMath'),
  };
}

function library(routine: keyof typeof LIBRARY_CYCLES): Cost {
  return { latency: LIBRARY_CYCLES[routine], call: true };
}
