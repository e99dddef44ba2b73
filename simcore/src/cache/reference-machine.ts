import type { CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { CoreMachine } from './core-machine';
import { buildHierarchy, type MachineOptions } from './hierarchy';
import { PlainCache } from './plain-cache';
import type { Tally } from './tally';

/** Plain caches and no shortcut: what the fast machine must agree with. */
export function createReferenceMachine(
  device: Device,
  setup: CacheSetup,
  tally: Tally,
  options: MachineOptions = {},
): CoreMachine {
  return new CoreMachine(buildHierarchy(PlainCache, device, setup, tally, options));
}
