import { binary, convert, isUnknown } from '../program/arithmetic';
import { applyIntrinsic } from '../program/intrinsics';
import type { Datum, Value } from '../program/program';
import type { Runtime } from './runtime';

/** One call under way. */
export interface Frame {
  variables: Datum[];
  firstSlot: number;
  address: number;
}

export function evaluate(value: Value, frame: Frame, runtime: Runtime): Datum {
  const of = (operand: Value): Datum => evaluate(operand, frame, runtime);
  switch (value.op) {
    case 'constant':
      return value.value;
    case 'variable':
      return frame.variables[value.index];
    case 'symbol':
      return runtime.addressOf(value.id);
    case 'frame':
      return frame.address + value.offset;
    case 'convert':
      return convert(of(value.operand), value.type);
    case 'binary':
      return binary(value.operator, value.type, of(value.left), of(value.right));
    case 'offset': {
      const [base, index] = [Number(of(value.base)), Number(of(value.index))];
      const address = base + index * value.scale;
      if (value.site === undefined || (base !== 0 && !Number.isNaN(address))) return address;
      const slot = frame.firstSlot + value.site;
      return runtime.guesser.element(slot, base, index, value.scale, value.reach ?? Infinity);
    }
    case 'select': {
      const test = of(value.test);
      if (isUnknown(test)) return NaN;
      return of(test === 0 ? value.whenFalse : value.whenTrue);
    }
    case 'otherwise': {
      const operand = of(value.operand);
      return isUnknown(operand) ? of(value.fallback) : operand;
    }
    case 'intrinsic':
      return applyIntrinsic(value.name, value.operands.map(of));
    case 'opaque':
      return NaN;
  }
}
