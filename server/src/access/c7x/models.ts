import type { Device } from '#simcore/devices/device';
import type { CallModel } from '../library/call-model';
import { memoryModelOf } from './memory-calls';
import { streamModelOf } from './stream-calls';
import { systemModelOf } from './system-calls';

const VECTOR_TYPE = 'c?(u?(char|short|int|long)|float|double)(\\d+|_[hq]?vec)';
/** A conversion between vector types costs an instruction, and a reinterpretation nothing. */
const CONVERSION = new RegExp(`^(c7x::)?convert(<|_${VECTOR_TYPE}$)`);
const REINTERPRETATION = new RegExp(`^(c7x::)?reinterpret<|^(c7x::|__)?as_${VECTOR_TYPE}$`);

/** The intrinsics and system calls of a C7000. */
export function c7xModelOf(
  device: Device,
  name: string,
  hasSource: boolean,
): CallModel | undefined {
  const system = systemModelOf(device, name);
  if (system || hasSource) return system;
  if (REINTERPRETATION.test(name)) return () => undefined;
  if (CONVERSION.test(name)) return ({ values }) => ({ op: 'opaque', name, operands: values });
  return streamModelOf(name, device.issue.widestLoad) ?? memoryModelOf(name);
}
