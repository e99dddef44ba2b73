import { cacheShape, type CacheSetup } from '../devices/cache-setup';
import type { Device } from '../devices/device';
import { dramSystem, type DramSystem } from '../dram/system';
import { BankArbiter } from '../timing/banks';
import { Clock, withQuantisedTiming } from '../timing/clock';
import { MissPipeline } from '../timing/miss-pipeline';
import { WriteBuffer } from '../timing/write-buffer';
import { AddressMap } from './address-map';
import { Backing, type DramRequest } from './backing';
import { Blame } from './blame';
import type { Cache } from './cache';
import type { CoreParts } from './core-parts';
import { LevelTwo } from './level-two';
import { PlainCache } from './plain-cache';
import type { Tally } from './tally';

export interface MachineOptions {
  /** By default, that of the device's usual board. */
  dram?: DramSystem;
  /** Sees every request that reaches the DRAM controller. A machine with one never warps. */
  onDramRequest?: (request: DramRequest) => void;
}

/** The parts of the reference machine. */
export interface Hierarchy extends CoreParts {
  readonly l1d: Cache;
  readonly l1p: Cache;
  readonly l2: Cache;
  readonly banks: BankArbiter;
  readonly writeBuffer: WriteBuffer;
  readonly pipeline: MissPipeline;
  readonly levelTwo: LevelTwo;
  readonly backing: Backing;
  readonly blame: Blame;
}

export function buildHierarchy(
  declared: Device,
  setup: CacheSetup,
  tally: Tally,
  { dram = dramSystem(declared.board), onDramRequest }: MachineOptions,
): Hierarchy {
  const device = withQuantisedTiming(declared);
  const clock = new Clock();
  const map = new AddressMap(device, setup);
  const blame = new Blame(tally);
  const backing = new Backing({ device, map, tally, blame, dram, onDramRequest });
  const l1d = new PlainCache(cacheShape(device, 'l1d', setup.l1d), false);
  const l1p = new PlainCache(cacheShape(device, 'l1p', setup.l1p), false);
  const l2 = new PlainCache(cacheShape(device, 'l2', setup.l2), true);
  const { policy } = device;
  return {
    device,
    tally,
    clock,
    map,
    l1d,
    l1p,
    l2,
    banks: new BankArbiter(device, clock, tally),
    writeBuffer: new WriteBuffer(device),
    pipeline: new MissPipeline(device, l1d),
    levelTwo: new LevelTwo({ policy, l1d, l2, map, backing, blame, tally }),
    backing,
    blame,
  };
}
