import type { IntrinsicName } from '#simcore/program/intrinsics';
import type { Value } from '#simcore/program/program';
import {
  applied,
  constant,
  converted,
  numberOf,
  times,
  UNKNOWN,
  variable,
  ZERO,
} from '#simcore/program/values';
import type { Expression } from '../../c/model';
import { touchBlock, type BlockOperand } from '../lower/blocks';
import { forget } from '../lower/calls';
import { scalarOf, withoutConversions } from '../lower/types';
import { perform, type CallModel, type ModelledCall } from './call-model';

/** The C library, the allocators of TI's kernels, and the compiler's intrinsics. */

/** The run-time library moves doublewords whatever the alignment. */
const BLOCK_CHUNK = 8;
/** A block of unknown length is taken to hold 256 words. */
const ASSUMED_BLOCK_BYTES = 1024;

const MATHEMATICS: IntrinsicName[] = [
  'floor',
  'ceil',
  'trunc',
  'round',
  'sqrt',
  'pow',
  'exp',
  'log',
  'log2',
  'log10',
  'sin',
  'cos',
  'fmod',
];

const FUNCTIONS: Record<string, IntrinsicName> = {
  ...Object.fromEntries(
    MATHEMATICS.flatMap((name) => [
      [name, name],
      [`${name}f`, name],
    ]),
  ),
  abs: 'abs',
  labs: 'abs',
  fabs: 'abs',
  fabsf: 'abs',
  _abs: 'abs',
  _fabs: 'abs',
  _fabsf: 'abs',
  fmin: 'min',
  fmax: 'max',
  _bitr: 'bitReverse',
  _deal: 'bitDeal',
  _norm: 'norm',
  _lmbd: 'leftmostBit',
  _ext: 'extract',
  _extu: 'extractUnsigned',
  _rotl: 'rotateLeft',
};

/** They write nothing that they are handed, although their arguments need not say so. */
const READERS =
  /^(f?printf|puts|fputs|putchar|fwrite|fclose|fflush|(System|LOG|UART)_?printf|platform_write)$/;
/** Their code is missing, but their results are samples and their own accesses are negligible. */
const SAMPLE_FUNCTIONS =
  /^(a?(sin|cos|tan)h?|atan2|exp(2|10)?|log(2|10)?|pow|r?sqrt|recip|div|hypot)(f|sp|dp)?$/;

export const STANDARD_MODELS = new Map<string, CallModel>([
  ['memcpy', move],
  ['memmove', move],
  ['memset', fill],
  ['malloc', allocator(0)],
  ['memalign', allocator(1, 0)],
  ['aligned_alloc', allocator(1, 0)],
  ['Memory_alloc', allocateInKernel],
  ['MEM_alloc', allocateInKernel],
  ['Memory_calloc', cleared(allocateInKernel, ({ values }) => values[1])],
  ['MEM_calloc', cleared(allocateInKernel, ({ values }) => values[1])],
  ['calloc', cleared(allocateElements, bytesOfElements)],
  ['realloc', reallocate],
  ['free', releaser(0)],
  ['Memory_free', releaser(1)],
  ['MEM_free', releaser(1)],
  ['alloca', (call) => perform(call, { kind: 'reserve' }, [argument(call, 0)])],
  ['rand', (call) => perform(call, { kind: 'random' }, [])],
  ['srand', (call) => perform(call, { kind: 'seed' }, [argument(call, 0)])],
  ['exit', stop],
  ['abort', stop],
  ['System_abort', stop],
  ['System_exit', stop],
  ['_nassert', assertion],
  ...Object.entries(FUNCTIONS).map(([name, intrinsic]): [string, CallModel] => [
    name,
    pure(intrinsic),
  ]),
]);

/** For functions known only by the form of their name. */
export function standardFallback(name: string): CallModel | undefined {
  if (READERS.test(name)) return (call) => perform(call, { kind: 'unseen' }, []);
  const isIntrinsic = /^__?[a-z][a-z0-9_]*$/.test(name) && !name.startsWith('_c_int');
  if (!isIntrinsic && !SAMPLE_FUNCTIONS.test(name)) return undefined;
  return ({ lowering, expression, values }) => {
    expression.arguments.forEach((each, index) => forget(lowering, each, values[index]));
    return { op: 'opaque', name, operands: values };
  };
}

function argument({ values }: ModelledCall, index: number): Value {
  return values[index] ?? UNKNOWN;
}

function pure(name: IntrinsicName): CallModel {
  return ({ values, expression }) =>
    converted(applied(name, ...values), 'f64', scalarOf(expression.type) ?? 'f64');
}

function stop(call: ModelledCall): Value {
  return perform(call, { kind: 'stop' }, []);
}

function assertion(call: ModelledCall): undefined {
  call.lowering.assertions.push(argument(call, 0));
}

function move(call: ModelledCall): Value {
  const [to, from] = [argument(call, 0), argument(call, 1)];
  const bytes = touchOperands(call, argument(call, 2), [
    operand(call, 1, false),
    operand(call, 0, true),
  ]);
  call.lowering.builder.emit({ op: 'copy', to, from, bytes });
  return to;
}

function fill(call: ModelledCall): Value {
  const bytes = touchOperands(call, argument(call, 2), [operand(call, 0, true)]);
  call.lowering.builder.emit({ op: 'fill', to: argument(call, 0), byte: argument(call, 1), bytes });
  return argument(call, 0);
}

function operand(call: ModelledCall, index: number, write: boolean): BlockOperand {
  const written = call.expression.arguments.at(index);
  return { start: argument(call, index), write, name: written && call.lowering.nameOf(written) };
}

/** Returns the length, supposed if it is unknown. */
function touchOperands(
  { lowering, expression }: ModelledCall,
  length: Value,
  operands: BlockOperand[],
): Value {
  const { builder } = lowering;
  let bytes = length;
  if (length.op !== 'constant' || Number.isNaN(length.value)) {
    const site = builder.addSite('value', expression.span, { name: 'the length in bytes' });
    const held = builder.hold(length);
    builder.emit({
      op: 'suppose',
      site,
      variable: held,
      kind: 'value',
      values: [constant(ASSUMED_BLOCK_BYTES)],
    });
    bytes = variable(held);
  }
  touchBlock(lowering, expression.span, bytes, BLOCK_CHUNK, operands);
  return length;
}

function allocator(bytesAt: number, alignmentAt?: number): CallModel {
  return (call) => {
    const alignment = alignmentAt === undefined ? ZERO : argument(call, alignmentAt);
    return perform(call, { kind: 'allocate' }, [argument(call, bytesAt), alignment]);
  };
}

function allocateInKernel(call: ModelledCall): Value {
  const [first] = call.expression.arguments;
  const heap = first && heapNamed(call, first);
  return perform(call, { kind: 'allocate', heap }, [argument(call, 1), argument(call, 2)]);
}

/** Undefined for SYS/BIOS's default heap; '' for a handle that is not written out. */
function heapNamed(call: ModelledCall, handle: Expression): string | undefined {
  const { callee } = call.expression;
  const written = withoutConversions(handle);
  const takesHandles = callee.kind === 'function' && callee.id.includes('Memory_');
  if (written.kind === 'call' && written.callee.kind === 'function' && written.arguments[0])
    return /_upCast/.test(written.callee.id) ? heapNamed(call, written.arguments[0]) : '';
  if (takesHandles && numberOf(call.values[0]) === 0) return undefined;
  return written.kind === 'object' ? written.id : 'name' in written ? written.name : '';
}

function bytesOfElements(call: ModelledCall): Value {
  return times(argument(call, 0), argument(call, 1));
}

function allocateElements(call: ModelledCall): Value {
  return perform(call, { kind: 'allocate' }, [bytesOfElements(call), ZERO]);
}

function cleared(
  allocate: CallModel,
  lengthOf: (call: ModelledCall) => Value | undefined,
): CallModel {
  return (call) => {
    const to = allocate(call) ?? UNKNOWN;
    const bytes = touchOperands(call, lengthOf(call) ?? UNKNOWN, [{ start: to, write: true }]);
    call.lowering.builder.emit({ op: 'fill', to, byte: ZERO, bytes });
    return to;
  };
}

function reallocate(call: ModelledCall): Value {
  const [from, bytes] = [argument(call, 0), argument(call, 1)];
  const to = perform(call, { kind: 'allocate' }, [bytes, ZERO]);
  call.lowering.builder.emit({ op: 'copy', to, from, bytes });
  perform(call, { kind: 'release' }, [from]);
  return to;
}

function releaser(addressAt: number): CallModel {
  return (call) => perform(call, { kind: 'release' }, [argument(call, addressAt)]);
}
