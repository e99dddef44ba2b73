import type { Step } from '#simcore/coherence/control/steps';
import type { Device } from '#simcore/devices/device';
import type { CacheOperation } from '#simcore/program/machine';
import type { Value } from '#simcore/program/program';
import {
  applied,
  combined,
  constant,
  minus,
  numberOf,
  ONE,
  UNKNOWN,
  ZERO,
} from '#simcore/program/values';
import { perform, type CallModel, type ModelledCall } from '../library/call-model';
import { emit, readField, structureAt, writeField } from './operands';

type Action = CacheOperation['action'];

/** Code 1 of `Cache_Size.l1dSize` is 4 KB, and each code after it doubles that. */
const FIRST_L1D_BYTES = 4096;
/** On a C75x, TI's MCU+ SDK turns a shorter operation into a clean and invalidate of this length. */
const SHORTEST_C75_OPERATION = 1280;
/** `__DCCMIC` in our `c7x.h`. */
const INVALIDATE_ONLY = 1;

/** A C7000 has no write-back of a range that leaves it valid (SPRUIQ3 4.7.12). */
const RANGE_ACTIONS: Record<string, Action> = {
  wb: 'writeback-invalidate',
  wbInv: 'writeback-invalidate',
  inv: 'invalidate',
};

/** The MMU and cache calls of TI's SDKs. They hold even where the project has their source. */
export function systemModelOf(device: Device, name: string): CallModel | undefined {
  const [, portable, action] = /^Cache(P?)_(wb|wbInv|inv)$/i.exec(name) ?? [];
  if (action) {
    const does = Object.entries(RANGE_ACTIONS).find(
      ([key]) => key.toLowerCase() === action.toLowerCase(),
    );
    const pads = portable !== '' && device.c7x?.silicon.startsWith('75') === true;
    return does && ((call) => (pads ? maintainPadded : maintain)(call, does[1], call.values[1]));
  }
  switch (name) {
    case 'Mmu_initMapAttrs':
    case 'MmuP_MapAttrs_init':
      return (call) => void writeField(call.lowering, structureAt(call, 0), 'attrIndx', ZERO);
    case 'Mmu_map':
      return (call) => map(call, ONE);
    case 'MmuP_map':
      return (call) => map(call, ZERO);
    case 'Cache_setSize':
      return (call) => setSizes(call, device);
    case '__se_cache_op':
      return (call) => {
        const discards = numberOf(call.values[1]) === INVALIDATE_ONLY;
        return maintain(call, discards ? 'invalidate' : 'writeback-invalidate', call.values[2]);
      };
    default:
      return undefined;
  }
}

function map(call: ModelledCall, success: Value): Value {
  const range = [0, 1, 2].map((index) => call.values[index] ?? UNKNOWN);
  const attribute = readField(call.lowering, structureAt(call, 3), 'attrIndx');
  emit(call, { does: 'map' }, [...range, attribute]);
  return success;
}

/** A resizing step counts from the smallest size that the device has. */
function setSizes(call: ModelledCall, device: Device): undefined {
  const code = (name: string): Value => readField(call.lowering, structureAt(call, 0), name);
  const smallestCode = 1 + Math.log2(Math.min(...device.l1d.sizes) / FIRST_L1D_BYTES);
  const modes = {
    l1d: applied('max', minus(code('l1dSize'), constant(smallestCode)), ZERO),
    l2: code('l2Size'),
  };
  for (const level of ['l1d', 'l2'] as const) {
    const step: Step = { does: 'resize', level, mode: 0 };
    perform(call, { kind: 'vendor', step, operands: ['mode'] }, [modes[level]]);
  }
}

function maintain(call: ModelledCall, does: Action, bytes = UNKNOWN): undefined {
  const step: Step = { does, level: 'l2', address: 0, bytes: 1 };
  const values = [call.values[0] ?? UNKNOWN, bytes];
  perform(call, { kind: 'vendor', step, operands: ['address', 'bytes'] }, values);
}

/** A length that stays unknown is taken to be long, so that the call does what its name says. */
function maintainPadded(call: ModelledCall, does: Action, bytes = UNKNOWN): undefined {
  const shortest = constant(SHORTEST_C75_OPERATION);
  const padded = applied('max', bytes, shortest);
  if (does !== 'invalidate') return maintain(call, does, padded);
  const isShort = combined('<', 'f64', bytes, shortest);
  if (isShort.op === 'constant') {
    return maintain(call, numberOf(isShort) ? 'writeback-invalidate' : does, padded);
  }
  const { builder } = call.lowering;
  builder.branch(
    call.expression.span,
    { op: 'otherwise', operand: isShort, fallback: ZERO },
    builder.collect(() => maintain(call, 'writeback-invalidate', shortest)),
    builder.collect(() => maintain(call, does, bytes)),
  );
}
