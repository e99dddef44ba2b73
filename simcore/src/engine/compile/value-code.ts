import { binary, convert, isComparison, isFloat, SCALARS } from '../../program/arithmetic';
import { intrinsic } from '../../program/intrinsics';
import type { Offset, Scalar, Value } from '../../program/program';
import { numberOf } from '../../program/values';
import type { Links } from './links';

type Binary = Extract<Value, { op: 'binary' }>;

/**
 * Writes values as JavaScript. Integer operators would turn an unknown into 0, so each run of them
 * is computed unchecked behind a single test of its inputs, which costs next to nothing while
 * they are known.
 */
export class ValueCode {
  /** The most that were in use at once. */
  private temporaries = 0;
  private inUse = 0;

  constructor(
    private readonly links: Links,
    /** Whether a variable may hold a bigint. */
    private readonly hasWideValues: boolean,
  ) {}

  number(value: Value): string {
    return this.hasWideValues ? `Number(${this.of(value)})` : this.of(value);
  }

  numbers(values: Value[]): string {
    return `[${values.map((value) => this.number(value)).join(', ')}]`;
  }

  of(value: Value): string {
    switch (value.op) {
      case 'constant':
        return typeof value.value === 'bigint' ? `(${value.value}n)` : `(${value.value})`;
      case 'variable':
        return `v${value.index}`;
      case 'symbol':
        return this.links.nameOf(this.links.runtime.addressOf(value.id), value.id);
      case 'frame':
        return `(frame + ${value.offset})`;
      case 'offset':
        return this.offset(value);
      case 'select': {
        const test = this.temporary();
        const [whenTrue, whenFalse] = [this.of(value.whenTrue), this.of(value.whenFalse)];
        return `((${test} = ${this.of(value.test)}) ? ${whenTrue} : ${test} === 0 ? ${whenFalse} : NaN)`;
      }
      case 'otherwise': {
        const operand = this.temporary();
        return `((${operand} = ${this.of(value.operand)}) === ${operand} ? ${operand} : ${this.of(value.fallback)})`;
      }
      case 'opaque':
        return 'NaN';
      default:
        return this.checked(value);
    }
  }

  temporary(): string {
    this.temporaries = Math.max(this.temporaries, this.inUse + 1);
    return `t${this.inUse++}`;
  }

  temporaryDeclarations(): string[] {
    return Array.from({ length: this.temporaries }, (_, k) => `t${k} = 0`);
  }

  /** The temporaries that `write` takes are free again afterwards, which keeps frames small. */
  scoped(write: () => string): string {
    const { inUse } = this;
    const code = write();
    this.inUse = inUse;
    return code;
  }

  private offset({ base, index, scale, site, reach }: Offset): string {
    if (site === undefined) return `(${this.number(base)} + ${this.number(index)} * ${scale})`;
    const [start, count] = [this.temporary(), this.temporary()];
    const inputs = `${start} = ${this.number(base)}, ${count} = ${this.number(index)}`;
    const isKnown = `${start} && ${count} === ${count}`;
    const guess = `guesser.element(slots + ${site}, ${start}, ${count}, ${scale}, ${reach ?? Infinity})`;
    return `(${inputs}, ${isKnown} ? ${start} + ${count} * ${scale} : ${guess})`;
  }

  private checked(value: Value): string {
    if (!isUnchecked(value)) return this.general(value);
    const tests = new Set<string>();
    const code = this.unchecked(value, tests);
    return tests.size === 0 ? code : `(${[...tests].join(' && ')} ? ${code} : unknown())`;
  }

  /** Floating-point and 64-bit operations, which deal with unknowns themselves. */
  private general(value: Value): string {
    const { links } = this;
    if (value.op === 'convert') {
      if (value.type === 'f32') return `Math.fround(${this.number(value.operand)})`;
      if (isFloat(value.from) && isSmallInteger(value.type)) {
        const real = this.temporary();
        const isFinite = `(${real} = ${this.number(value.operand)}) - ${real} === 0`;
        return `(${isFinite} ? ${wrapped(real, value.type)} : NaN)`;
      }
      return `${links.nameOf(convert)}(${this.of(value.operand)}, '${value.type}')`;
    }
    if (value.op !== 'binary') return this.of(value);
    const { operator, type, left, right } = value;
    if (isFloat(type)) {
      const exact = `(${this.number(left)} ${operator} ${this.number(right)})`;
      return type === 'f32' ? `Math.fround${exact}` : exact;
    }
    return `${links.nameOf(binary)}('${operator}', '${type}', ${this.of(left)}, ${this.of(right)})`;
  }

  /** Code that is right if all the `tests` that it adds hold. */
  private unchecked(value: Value, tests: Set<string>): string {
    if (numberOf(value) !== undefined || value.op === 'symbol') return this.of(value);
    if (value.op === 'variable') {
      tests.add(`v${value.index} === v${value.index}`);
      return `v${value.index}`;
    }
    if (!isUnchecked(value)) {
      const input = this.temporary();
      tests.add(`(${input} = ${this.of(value)}) === ${input}`);
      return input;
    }
    if (value.op === 'convert') return wrapped(this.unchecked(value.operand, tests), value.type);
    if (value.op === 'binary') return this.uncheckedBinary(value, tests);
    const operands = value.operands.map((operand) => {
      const code = this.unchecked(operand, tests);
      return this.hasWideValues ? `Number(${code})` : code;
    });
    // An intrinsic may yield an unknown of its own, so it is an input like any other.
    const result = this.temporary();
    tests.add(
      `(${result} = ${this.links.nameOf(intrinsic(value.name))}(${operands.join(', ')})) === ${result}`,
    );
    return result;
  }

  private uncheckedBinary({ operator, type, left, right }: Binary, tests: Set<string>): string {
    const [first, second] = [this.unchecked(left, tests), this.unchecked(right, tests)];
    if (isComparison(operator)) return `(${first} ${operator} ${second} ? 1 : 0)`;
    if (operator === '*') return wrapped(`Math.imul(${first}, ${second})`, type);
    if ((operator === '/' || operator === '%') && !numberOf(right)) tests.add(`${second} !== 0`);
    if (operator !== '<<' && operator !== '>>')
      return wrapped(`${first} ${operator} ${second}`, type);

    const signed = SCALARS[type].signed;
    const shift = operator === '>>' && !signed ? '>>>' : operator;
    const emptied = operator === '>>' && signed ? `${first} >> 31` : '0';
    const known = numberOf(right);
    if (known !== undefined)
      return wrapped(known & 32 ? emptied : `${first} ${shift} ${second}`, type);
    const count = this.hasWideValues ? `Number(${second})` : second;
    return wrapped(`(${count} & 32) === 0 ? ${first} ${shift} ${count} : ${emptied}`, type);
  }
}

export function wrapped(code: string, type: Scalar): string {
  const { bits, signed } = SCALARS[type];
  if (type === 'bool') return `((${code}) ? 1 : 0)`;
  if (bits === 32) return `((${code}) ${signed ? '|' : '>>>'} 0)`;
  return signed ? `((${code}) << ${32 - bits} >> ${32 - bits})` : `((${code}) & ${2 ** bits - 1})`;
}

export function isSmallInteger(type: Scalar): boolean {
  return !isFloat(type) && SCALARS[type].bits <= 32;
}

function isUnchecked(
  value: Value,
): value is Extract<Value, { op: 'convert' | 'binary' | 'intrinsic' }> {
  if (value.op === 'convert') return isSmallInteger(value.type) && isSmallInteger(value.from);
  if (value.op === 'binary') return isSmallInteger(value.type) || isComparison(value.operator);
  return value.op === 'intrinsic';
}
