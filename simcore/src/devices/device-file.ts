import * as z from 'zod';
import { c7xTimingSchema } from '../c7x/schema';
import { deviceSchema, type Device } from './device';
import { deviceById } from './lookup';
import { BUILT_IN_DEVICES } from './targets';
import { timingNameSchema, timingSchema } from './timing';

export const DEVICE_FILE_VERSION = 1;

/** A device declaration or timing override that cannot be used. The message says why. */
export class DeviceError extends Error {}

const headerSchema = z.looseObject({
  version: z.literal(DEVICE_FILE_VERSION, `only format version ${DEVICE_FILE_VERSION} is known`),
  id: z.string(),
  extends: z.string().optional(),
});

/** Validates the parsed JSON of a device file. Objects merge into the base; arrays replace. */
export function parseDeviceFile(json: unknown): Device {
  const header = validate(headerSchema, json);
  const ownFields = Object.fromEntries(
    Object.entries(header).filter(([key]) => !['version', 'extends', '$schema'].includes(key)),
  );
  if (header.extends === undefined) return validateDevice(ownFields);

  const base = builtIn('extends', header.extends);
  const inherited = isRecord(ownFields.timing) ? withTimings(base, ownFields.timing) : base;
  return validateDevice(merge({ ...inherited, name: header.id, parts: [] }, ownFields));
}

/** A value that the user gives is no longer marked as unconfirmed. */
export function withTimings(device: Device, overrides: Record<string, unknown>): Device {
  const { c7x } = device;
  const own = Object.keys(c7x?.timing ?? {});
  const names = [...timingNameSchema.options, ...own];
  const unknown = Object.keys(overrides).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new DeviceError(`"${unknown}" is not a timing; the timings are ${names.join(', ')}`);
  }
  const given = (isOwn: boolean): Record<string, unknown> =>
    Object.fromEntries(Object.entries(overrides).filter(([name]) => own.includes(name) === isOwn));
  return {
    ...device,
    ...(c7x && {
      c7x: { ...c7x, timing: validate(c7xTimingSchema, { ...c7x.timing, ...given(true) }) },
    }),
    timing: validate(timingSchema, { ...device.timing, ...given(false) }),
    unconfirmed: device.unconfirmed.filter((name) => !(name in overrides)),
  };
}

function builtIn(field: string, id: string): Device {
  const device = deviceById(id);
  if (device) return device;
  const known = BUILT_IN_DEVICES.map((target) => target.id).join(', ');
  throw new DeviceError(`${field}: "${id}" is not one of ${known}`);
}

function validateDevice(fields: unknown): Device {
  const device = validate(deviceSchema, fields);
  builtIn('board', device.board);
  if ((device.family === 'c7x') !== (device.c7x !== undefined)) {
    throw new DeviceError('c7x: a device has this field if and only if its family is "c7x"');
  }
  if (device.l2.lineBytes < device.l1d.lineBytes && device.l2.sizes.some((size) => size > 0)) {
    throw new DeviceError('l2.lineBytes: an L2 line cannot be shorter than an L1D line');
  }
  return device;
}

function validate<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0];
  throw new DeviceError(path.length > 0 ? `${path.join('.')}: ${message}` : message);
}

function merge(base: unknown, changes: unknown): unknown {
  if (!isRecord(base) || !isRecord(changes)) return changes;
  const merged = Object.entries(changes).map(([key, value]) => [key, merge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
