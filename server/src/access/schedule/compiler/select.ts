import { isComparison, isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { Value } from '#simcore/program/program';
import type { Cost, Costs } from './costs';
import { powerOfTwoIn } from './known';

/** What instruction selection needs to know of an operand. */
export interface Operand {
  /** The width that it was loaded or declared with. */
  bits: number;
  constant?: number;
  /** Made from narrow operands, so that packed instructions can sum it. */
  packed?: boolean;
}

export interface Selected extends Operand {
  /** Absent where no instruction is needed. */
  cost?: Cost;
}

/** Intrinsics that only name a register or a pair of them. */
const RENAMING =
  /^_(hi|lo|hill|loll|hif2?|lof2?|ito[df]|itoll|ftoi|ftod|ftof2|dtoll|lltod|lltof2|f2toll|\w*128)$/;
const MULTIPLYING = /mpy|dotp|^_d?avg|^_(bitc4|bitr|deal|shfl|rotl|d?xpnd[24]|mvd|sshv[lr])$/;
const SIXTEEN_BIT_MULTIPLY = /^_s?mpy(h|l|u|s|hl|lh|su|us|hu|hlu|lhu)?$/;
const FLOAT_ADDING = /^_(d(add|sub)sp|[sd]pint|dspinth?|dinth?spu?)$/;
const SHIFTING = /sh[lr]|^_(extu?r?|setr?|clrr?|rcp[sd]p|rsqr[sd]p)$/;
const ONE_INSTRUCTION = /^(abs|min|max|norm|leftmostBit)$/;
const BIT_FIELD = /^extract/;
const BIT_SHUFFLE = /^(bitReverse|bitDeal|rotateLeft)$/;

/** Chooses the instruction for one operation. */
export function select(value: Value, operands: Operand[], costs: Costs): Selected {
  switch (value.op) {
    case 'binary':
      return isFloat(value.type)
        ? floating(value, costs)
        : integer(value, operands[0], operands[1], costs);
    case 'convert': {
      const { bits } = SCALARS[value.type];
      if (isFloat(value.from) || isFloat(value.type)) return { bits, cost: costs.convertFloat };
      return { bits: Math.min(bits, operands[0].bits) };
    }
    case 'offset':
    case 'select':
      return { bits: 32, cost: costs.simple };
    case 'intrinsic':
    case 'opaque':
      return { bits: 32, cost: named(value.name, costs) };
    default:
      return { bits: 32 };
  }
}

type Binary = Extract<Value, { op: 'binary' }>;

function floating({ operator, type }: Binary, costs: Costs): Selected {
  const precision = type === 'f32' ? 'Float' : 'Double';
  const operation = operator === '*' ? 'multiply' : operator === '/' ? 'divide' : 'add';
  const cost = isComparison(operator) ? costs.compareFloat : costs[`${operation}${precision}`];
  return { bits: SCALARS[type].bits, cost };
}

function integer(
  { operator, type }: Binary,
  left: Operand,
  right: Operand,
  costs: Costs,
): Selected {
  const { bits, signed } = SCALARS[type];
  if (isComparison(operator)) return { bits: 8, cost: costs.compare };
  if (operator === '<<' || operator === '>>') return { bits, cost: costs.shift };
  if (operator === '*') return multiplication(bits, left, right, costs);
  if (operator === '/' || operator === '%') {
    if (right.constant === undefined || bits > 32)
      return { bits, cost: bits > 32 ? costs.divideLong : costs.divide };
    if (!isPowerOfTwo(right)) return { bits, cost: costs.divideByConstant };
    // A negative dividend has to be rounded towards zero first.
    return { bits, cost: signed ? { latency: 4, shifter: 3, adder: 1 } : costs.shift };
  }
  if (bits > 40) return { bits, cost: costs.long };
  const widest = Math.max(left.bits, right.bits);
  if (widest <= 8) return { bits: 16, cost: costs.bytes };
  const isPacked = widest <= 16 || left.packed === true || right.packed === true;
  if (!isPacked) return { bits, cost: costs.word };
  // A packed product is summed by the multiplier, where the core has one that does.
  const lanes = widest <= 16 ? costs.halves.lanes : costs.multiplyHalves.lanes;
  return { bits, packed: widest <= 16, cost: { ...costs.halves, lanes } };
}

function multiplication(bits: number, left: Operand, right: Operand, costs: Costs): Selected {
  if (isPowerOfTwo(left) || isPowerOfTwo(right)) return { bits, cost: costs.shift };
  const [narrow, wide] = [Math.min(left.bits, right.bits), Math.max(left.bits, right.bits)];
  if (wide <= 16) return { bits, packed: true, cost: costs.multiplyHalves };
  if (wide > 32) return { bits, cost: costs.multiplyLong };
  return { bits, cost: narrow <= 16 ? costs.multiplyMixed : costs.multiplyWord };
}

function isPowerOfTwo({ constant }: Operand): boolean {
  return constant !== undefined && powerOfTwoIn(constant) === constant;
}

function named(name: string, costs: Costs): Cost | undefined {
  if (ONE_INSTRUCTION.test(name)) return costs.compare;
  if (BIT_FIELD.test(name)) return costs.shift;
  if (BIT_SHUFFLE.test(name)) return { latency: 2, multiplier: 1 };
  if (/^[a-z]/.test(name)) return /(f|sp)$/.test(name) ? costs.mathFloat : costs.mathDouble;
  if (RENAMING.test(name)) return undefined;
  if (SIXTEEN_BIT_MULTIPLY.test(name)) return { ...costs.multiplyHalves, lanes: 1 };
  if (MULTIPLYING.test(name)) return costs.packedMultiply;
  if (FLOAT_ADDING.test(name)) return { latency: 3, logical: 1 };
  return SHIFTING.test(name) ? { latency: 1, shifter: 1 } : costs.compare;
}
