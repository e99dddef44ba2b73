import { PageMap } from '../../c7x/page-map';
import { AddressMap, Memory } from '../../cache/address-map';
import { ASSUMED_RANGE, supportedSize, type CacheSetup } from '../../devices/cache-setup';
import { contains, type AddressRange, type CacheLevel, type Device } from '../../devices/device';
import type { CacheChange } from '../../program/machine';
import type { Alias } from '../control/bus';
import { isParameterRam } from '../control/register-map';

/** How one core sees memory: what each cache may hold, and which addresses are one memory. */
export class MemoryView {
  aliases: Alias[] = [];
  readonly sizes: Record<CacheLevel, number>;
  /** The ranges that the program itself has made cacheable. */
  readonly madeCacheable: AddressRange[] = [];
  private readonly frozen = { l1d: false, l1p: false, l2: false };
  /** Stand-ins for the frames of drivers, which behave as the start of the external RAM does. */
  private readonly lent: AddressRange[] = [];
  private readonly map: AddressMap | PageMap;
  /** The core's own memories at their global addresses. */
  private readonly own: Alias[];

  constructor(
    readonly device: Device,
    setup: CacheSetup,
  ) {
    this.map = new (device.c7x ? PageMap : AddressMap)(device, {
      ...setup,
      assumedLike: undefined,
    });
    this.sizes = { l1d: setup.l1d, l1p: setup.l1p, l2: setup.l2 };
    this.own = device.memory.flatMap(({ origin: twin, length, globalOrigins }) => {
      const origin = globalOrigins.at(setup.core ?? 0);
      return origin === undefined ? [] : [{ origin, length, twin }];
    });
  }

  apply(change: CacheChange): void {
    if (change.kind === 'region' && change.cacheable)
      this.madeCacheable.push({ origin: change.address, length: change.bytes });
    if (change.kind === 'freeze')
      this.frozen[change.level] = change.frozen && this.device.policy.canFreeze;
    else if (change.kind === 'size')
      this.sizes[change.level] = supportedSize(this.device, change.level, change.bytes);
    else if (this.map instanceof PageMap) this.map.map(change);
    else
      this.map.setAttributes(
        { origin: change.address, length: change.bytes },
        change.cacheable,
        change.prefetchable,
      );
  }

  lend(range: AddressRange): void {
    this.lent.push(range);
  }

  /** The address whose memory and attributes this one has. */
  like(address: number): number {
    if (this.lent.length === 0 || !this.lent.some((range) => contains(range, address)))
      return address;
    const external = this.device.memory.filter(({ kind }) => kind === 'external');
    const largest = external.toSorted((a, b) => b.length - a.length || a.origin - b.origin).at(0);
    return largest?.origin ?? address;
  }

  /** One address for both views of the core's own memory. */
  local(address: number): number {
    for (const view of this.own)
      if (contains(view, address)) return address - view.origin + view.twin;
    return address;
  }

  /** The global address of a local one; undefined for any other. */
  global(address: number): number | undefined {
    const view = this.own.find(({ twin, length }) => contains({ origin: twin, length }, address));
    return view && address - view.twin + view.origin;
  }

  /** The address on which all cores agree. */
  physical(address: number): number {
    const alias = this.aliases.findLast((each) => contains(each, address));
    return alias ? address - alias.origin + alias.twin : (this.global(address) ?? address);
  }

  hasTwins(address: number): boolean {
    for (const { origin, twin, length } of this.aliases) {
      if (
        (address >= origin && address < origin + length) ||
        (address >= twin && address < twin + length)
      )
        return true;
    }
    return false;
  }

  /** The other addresses at which the core sees this byte. */
  twinsOf(address: number): number[] {
    const physical = this.physical(address);
    const seen = this.aliases
      .filter(({ twin, length }) => contains({ origin: twin, length }, physical))
      .map(({ origin, twin }) => physical - twin + origin);
    return [physical, ...seen].filter(
      (other) => other !== address && this.physical(other) === physical,
    );
  }

  /** Registers, and buffers that stand in for unknown pointers, are not followed. */
  isFollowed(address: number): boolean {
    if (this.isAssumed(address)) return false;
    return (
      this.map.memoryAt(this.like(address)) >= Memory.l2 ||
      this.aliases.some((alias) => contains(alias, address))
    );
  }

  /** A register does not give back what was written to it, but a parameter set does. */
  keepsValues(address: number): boolean {
    return (
      this.map.memoryAt(address) !== Memory.peripheral ||
      contains(ASSUMED_RANGE, address) ||
      this.hasTwins(address) ||
      isParameterRam(this.device, address)
    );
  }

  isAssumed(address: number): boolean {
    return contains(ASSUMED_RANGE, this.like(address));
  }

  /** Whether hardware keeps L1D coherent with transfers to this address. */
  isSnooped(address: number): boolean {
    return this.map.memoryAt(address) === Memory.l2 || this.device.c7x?.coherentDma === true;
  }

  /** Whether the level takes new lines of this address. */
  allocates(level: CacheLevel, address: number): boolean {
    return !this.frozen[level] && this.mayHold(level, address);
  }

  mayHold(level: CacheLevel, seen: number): boolean {
    const address = this.like(seen);
    const memory = this.map.memoryAt(address);
    if (this.sizes[level] === 0 || memory < Memory.l2) return false;
    if (level === 'l1p' && !this.device.policy.marGatesL1p) return true;
    return this.map.isCacheable(address, memory) && (level !== 'l2' || memory > Memory.msmc);
  }

  /** Whether software must keep the address coherent. */
  needsMaintenance(address: number): boolean {
    return (
      !this.isSnooped(address) && (this.mayHold('l1d', address) || this.mayHold('l2', address))
    );
  }

  isPrefetchable(address: number): boolean {
    return (
      this.map instanceof AddressMap &&
      this.device.prefetcher !== null &&
      this.map.isPrefetchable(address)
    );
  }

  outermost(address: number): 'l1d' | 'l2' {
    return this.mayHold('l2', address) ? 'l2' : 'l1d';
  }

  lineBytes(address: number): number {
    return this.device[this.outermost(address)].lineBytes;
  }
}
