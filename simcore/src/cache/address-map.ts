import { ASSUMED_RANGE, hasMar, type CacheSetup } from '../devices/cache-setup';
import type { AddressRange, Device } from '../devices/device';
import { memoryViews, type MemoryView } from '../devices/memory-map';

import { Attribute, GRANULE_SHIFT, MAR_SHIFT, Memory } from './codes/memory';

export { Memory };

const GRANULE_BYTES = 2 ** GRANULE_SHIFT;
export const ADDRESS_SPACE = 2 ** 32;

/** A `Memory` for each granule, and `Attribute` bits for each register. Both start as zeros. */
export interface MapTables {
  memories: Uint8Array;
  attributes: Uint8Array;
}

export const GRANULES = ADDRESS_SPACE / GRANULE_BYTES;
export const REGISTERS = 2 ** (32 - MAR_SHIFT);

/**
 * A device that was guessed may have less memory than the real one. No C6000 has registers in the
 * first 16 MB or in the upper half, so an unknown address there is taken for memory.
 */
const PRESUMED_L2: AddressRange = { origin: 0, length: 0x01000000 };
const PRESUMED_EXTERNAL: AddressRange = { origin: 0x80000000, length: 0x80000000 };

/** The memory map as one core sees it, with its memory attribute registers. */
export class AddressMap {
  private readonly memories: Uint8Array;
  private readonly attributes: Uint8Array;
  private readonly assumedLike: number | undefined;

  constructor(
    private readonly device: Device,
    setup: CacheSetup,
    tables?: MapTables,
  ) {
    this.memories = tables?.memories ?? new Uint8Array(GRANULES);
    this.attributes = tables?.attributes ?? new Uint8Array(REGISTERS);
    this.assumedLike = setup.assumedLike;
    this.place(PRESUMED_L2, Memory.l2);
    this.place(PRESUMED_EXTERNAL, Memory.external);
    for (const view of memoryViews(device)) {
      this.place(view, memoryOf(view, setup.core ?? 0));
      if (view.region.kind === 'msmc') this.setAttributes(view, true, true);
    }
    for (const alias of setup.msmcAliases ?? []) this.place(alias, Memory.msmcAlias);
    for (const range of setup.cacheable) this.setAttributes(range, true, range.prefetchable);
    if (this.assumedLike !== undefined) this.place(ASSUMED_RANGE, this.memoryAt(this.assumedLike));
    this.copyToAssumedRange();
  }

  memoryAt(address: number): Memory {
    return this.memories[address >>> GRANULE_SHIFT];
  }

  /** Whether L1D may hold the address. */
  isCacheable(address: number, memory: Memory): boolean {
    if (memory > Memory.msmc)
      return (this.attributes[address >>> MAR_SHIFT] & Attribute.cacheable) !== 0;
    return memory >= Memory.l1p;
  }

  /** L2 caches neither its own SRAM nor MSMC at its own address. */
  isCacheableInL2(address: number, memory: Memory): boolean {
    return memory > Memory.msmc && this.isCacheable(address, memory);
  }

  isPrefetchable(address: number): boolean {
    const enabled = (this.attributes[address >>> MAR_SHIFT] & Attribute.prefetchable) !== 0;
    return enabled && this.memoryAt(address) >= Memory.msmc;
  }

  /** Whether all of a range is one memory with one set of attributes. */
  isUniform({ origin, length }: AddressRange): boolean {
    if (origin < 0 || origin + length > ADDRESS_SPACE) return false;
    const same = (table: Uint8Array, shift: number): boolean =>
      table
        .subarray(origin >>> shift, ((origin + length - 1) >>> shift) + 1)
        .every((entry) => entry === table[origin >>> shift]);
    return same(this.memories, GRANULE_SHIFT) && same(this.attributes, MAR_SHIFT);
  }

  /** Returns whether anything changed. */
  setAttributes(range: AddressRange, cacheable: boolean, prefetchable = cacheable): boolean {
    if (range.length <= 0) return false;
    const wanted =
      (cacheable ? Attribute.cacheable : 0) | (prefetchable ? Attribute.prefetchable : 0);
    const last = Math.min(range.origin + range.length - 1, ADDRESS_SPACE - 1) >>> MAR_SHIFT;
    let changed = false;
    for (let mar = range.origin >>> MAR_SHIFT; mar <= last; mar++) {
      const address = mar * 2 ** MAR_SHIFT;
      if (!hasMar(this.device, address) && this.memoryAt(address) !== Memory.msmc) continue;
      changed ||= this.attributes[mar] !== wanted;
      this.attributes[mar] = wanted;
    }
    this.copyToAssumedRange();
    return changed;
  }

  private copyToAssumedRange(): void {
    if (this.assumedLike === undefined) return;
    const { origin, length } = ASSUMED_RANGE;
    const attributes = this.attributes[this.assumedLike >>> MAR_SHIFT];
    this.attributes.fill(attributes, origin >>> MAR_SHIFT, (origin + length) >>> MAR_SHIFT);
  }

  private place({ origin, length }: AddressRange, memory: Memory): void {
    const end = Math.ceil((origin + length) / GRANULE_BYTES);
    this.memories.fill(memory, Math.floor(origin / GRANULE_BYTES), end);
  }
}

function memoryOf(view: MemoryView, core: number): Memory {
  const belongsToAnother = view.core !== undefined && view.core !== core;
  return belongsToAnother ? Memory.shared : Memory[view.region.kind];
}
