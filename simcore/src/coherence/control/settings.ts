import { MAR_BYTES, type CacheSetup } from '../../devices/cache-setup';
import { contains, type AddressRange, type CacheLevel, type Device } from '../../devices/device';
import type { RegionChange } from '../../program/machine';
import { MAR_BITS, MAR_REGISTERS, SIZE_REGISTERS } from './register-map';

const REGISTER_BYTES = 4;

/** The registers that `SettingRegisters` can read. */
export const SETTING_RANGES: AddressRange[] = [
  MAR_REGISTERS,
  ...[...SIZE_REGISTERS.keys()].map((origin) => ({ origin, length: REGISTER_BYTES })),
];

/** What the size registers and the MARs hold, for code that changes only some of their bits. */
export class SettingRegisters {
  private readonly modes = new Map<CacheLevel, number>();
  private readonly regions = new Map<number, RegionChange>();

  constructor(
    private readonly device: Device,
    private readonly start: CacheSetup,
  ) {}

  setMode(level: CacheLevel, mode: number): void {
    this.modes.set(level, mode);
  }

  setRegion(change: RegionChange): void {
    for (let offset = 0; offset < change.bytes; offset += MAR_BYTES)
      this.regions.set(change.address + offset, change);
  }

  isCacheable(address: number): boolean {
    const changed = this.regions.get(address);
    return changed?.cacheable ?? this.start.cacheable.some((range) => contains(range, address));
  }

  /** False where the program has switched prefetching off, which enabling the cache leaves so. */
  prefetchingOf(address: number): false | undefined {
    return this.regions.get(address)?.prefetchable === false ? false : undefined;
  }

  /** NaN for any other register. */
  read(register: number): number {
    const level = SIZE_REGISTERS.get(register);
    if (level) {
      const smaller = this.device[level].sizes.filter((bytes) => bytes < this.start[level]);
      return this.modes.get(level) ?? smaller.length;
    }
    if (!contains(MAR_REGISTERS, register)) return NaN;
    const address = ((register - MAR_REGISTERS.origin) / REGISTER_BYTES) * MAR_BYTES;
    const prefetches = this.device.core === 'c66x' && this.prefetchingOf(address) !== false;
    return (
      (this.isCacheable(address) ? MAR_BITS.cacheable : 0) |
      (prefetches ? MAR_BITS.prefetchable : 0)
    );
  }
}
