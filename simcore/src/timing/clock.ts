import type { Device } from '../devices/device';
import { timingNameSchema } from '../devices/timing';

/** Core time: execute cycles and stalls together. */
export class Clock {
  now = 0;
}

/** Times are multiples of this fraction of a cycle, so that sums and comparisons are exact. */
const STEPS_PER_CYCLE = 64;

export function quantise(cycles: number): number {
  return Math.round(cycles * STEPS_PER_CYCLE) / STEPS_PER_CYCLE;
}

export function withQuantisedTiming(device: Device): Device {
  const timing = { ...device.timing };
  for (const name of timingNameSchema.options) timing[name] = quantise(timing[name]);
  return { ...device, timing };
}
