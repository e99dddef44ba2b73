import { Memory } from '../cache/address-map';
import { ASSUMED_RANGE, type CacheSetup } from '../devices/cache-setup';
import { contains, type AddressRange, type Device } from '../devices/device';
import type { RegionChange } from '../program/machine';

export const SMALLEST_PAGE = 4096;
/** TI's `Mmu_map` covers a range with the largest of these that fit. */
const BLOCK_SIZES = [2 ** 30, 2 ** 21];
/** Where no mapping was seen. */
const ASSUMED_PAGE = 2 ** 21;
const FIRST_EXTERNAL = 0x80000000;
/** A guessed device may have more of a memory than its target, which is taken to reach this far. */
const PRESUMED_BYTES = 2 ** 24;
const REMEMBERED_FRAMES = 4096;

/** What holds for 4 KB of virtual addresses. */
export interface Frame {
  number: number;
  /** The first address of the page around it, which names its TLB entry. */
  page: number;
  pageBytes: number;
  /** Physical address less virtual. */
  offset: number;
  memory: Memory;
  cacheable: boolean;
}

/** The memory map as a C7000 sees it through its MMU. Later mappings override earlier ones. */
export class PageMap {
  private readonly mappings: RegionChange[];
  private readonly frames = new Array<Frame | undefined>(REMEMBERED_FRAMES).fill(undefined);
  private readonly assumedLike: number | undefined;

  constructor(
    private readonly device: Device,
    setup: CacheSetup,
  ) {
    this.assumedLike = setup.assumedLike;
    this.mappings = [
      ...setup.cacheable.map((range) => regionOf(range, true)),
      ...(setup.mappings ?? []),
    ];
  }

  frameAt(address: number): Frame {
    const number = Math.floor(address / SMALLEST_PAGE);
    // The higher bits are mixed in, or arrays that share L1D sets would share slots here too.
    const slot = (number ^ (number >>> 12)) & (REMEMBERED_FRAMES - 1);
    const known = this.frames[slot];
    return known?.number === number ? known : (this.frames[slot] = this.describe(number));
  }

  memoryAt(address: number): Memory {
    return this.frameAt(address).memory;
  }

  isCacheable(address: number): boolean {
    return this.frameAt(address).cacheable;
  }

  map(change: RegionChange): void {
    this.mappings.push(change);
    this.frames.fill(undefined);
  }

  private describe(number: number): Frame {
    const address = number * SMALLEST_PAGE;
    const like = contains(ASSUMED_RANGE, address) ? this.assumedLike : undefined;
    const index = like === undefined ? this.mappingAt(address) : -1;
    const mapping = index < 0 ? undefined : this.mappings[index];
    const offset = mapping?.physical === undefined ? 0 : mapping.physical - mapping.address;
    const memory = this.physicalMemoryAt(like ?? address + offset);
    const pageBytes = mapping?.physical === undefined ? ASSUMED_PAGE : this.pageOf(address, index);
    const cacheable =
      memory !== Memory.peripheral && (mapping?.cacheable ?? memory !== Memory.external);
    return { number, page: address - (address % pageBytes), pageBytes, offset, memory, cacheable };
  }

  private mappingAt(address: number): number {
    return this.mappings.findLastIndex(
      (mapping) => address >= mapping.address && address < mapping.address + mapping.bytes,
    );
  }

  /** A later mapping of part of a block splits it. */
  private pageOf(address: number, index: number): number {
    const own = this.mappings[index];
    const later = this.mappings.slice(index + 1);
    const fits = (bytes: number): boolean => {
      const start = address - (address % bytes);
      const end = start + bytes;
      const isSplit = later.some((each) => each.address < end && each.address + each.bytes > start);
      return start >= own.address && end <= own.address + own.bytes && !isSplit;
    };
    return BLOCK_SIZES.find(fits) ?? SMALLEST_PAGE;
  }

  private physicalMemoryAt(address: number): Memory {
    const { memory } = this.device;
    const region =
      memory.find((each) => contains(each, address)) ??
      memory.find(
        ({ kind, origin }) =>
          kind !== 'l1d' && contains({ origin, length: PRESUMED_BYTES }, address),
      );
    if (region) return Memory[region.kind];
    return address >= FIRST_EXTERNAL ? Memory.external : Memory.peripheral;
  }
}

export function regionOf({ origin, length }: AddressRange, cacheable: boolean): RegionChange {
  return { kind: 'region', address: origin, bytes: length, cacheable };
}
