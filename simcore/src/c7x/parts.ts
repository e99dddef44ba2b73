import type { Blame } from '../cache/blame';
import type { Tally } from '../cache/tally';
import type { Device } from '../devices/device';
import type { Clock } from '../timing/clock';
import type { OuterMemory } from './outer-memory';
import type { PageMap } from './page-map';
import type { C7xTraits } from './schema';
import type { MainTlb } from './translation';

/** What the data path, the fetch path and the streaming engines of one core share. */
export interface Parts {
  readonly device: Device;
  readonly traits: C7xTraits;
  readonly tally: Tally;
  readonly clock: Clock;
  readonly blame: Blame;
  readonly pages: PageMap;
  readonly mainTlb: MainTlb;
  readonly outer: OuterMemory;
}
