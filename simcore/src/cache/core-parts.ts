import type { Device } from '../devices/device';
import type { DramPort } from '../dram/port/port';
import type { Clock } from '../timing/clock';
import type { AddressMap } from './address-map';
import type { Cache } from './cache';
import type { LevelTwo } from './level-two';
import type { Tally } from './tally';

export type MaintainedCache = Pick<
  Cache,
  | 'shape'
  | 'lineShift'
  | 'frozen'
  | 'setDirty'
  | 'invalidate'
  | 'nextDirty'
  | 'reset'
  | 'dirtyLines'
>;

/** What cache operations, DMA and the shortcuts need of one core's memory system. */
export interface CoreParts {
  readonly device: Device;
  readonly tally: Tally;
  readonly clock: Clock;
  readonly map: AddressMap;
  readonly l1d: MaintainedCache;
  readonly l1p: MaintainedCache;
  readonly l2: MaintainedCache;
  readonly banks: { endPacket(): void };
  readonly writeBuffer: { readonly emptyAt: number };
  readonly levelTwo: Pick<LevelTwo, 'takeVictim' | 'writeBack'>;
  readonly backing: { readonly port: DramPort; readonly transfers: number };
  readonly blame: { forgive(): void };
}
