import { ASSUMED_RANGE } from '../devices/cache-setup';
import { alignUp } from '../program/arithmetic';
import type { Binding, Extent, MemoryObject, Place } from '../program/run';
import { endOf } from './heap';

/** An assumed buffer has no known end; this is how far it lies from the next. */
const ASSUMED_BUFFER_BYTES = 2 ** 20;
/** Room for negative offsets from an unknown pointer. */
const ASSUMED_LEAD_BYTES = 2 ** 16;
/** 41 lines and a bank pair: spreads assumed buffers over sets and banks, so they do not collide. */
const ASSUMED_STAGGER = 41 * 128 + 8;
/** Frames continue here, at the foot of the assumed range, once the real stack is full. */
export const SPARE_STACK: Extent = { address: ASSUMED_RANGE.origin, size: 2 ** 26 };
/** An allocation that runs in a loop is told apart this many times; later blocks share an object. */
const MAX_OBJECTS_PER_PLACE = 16;
/** A fixed-address buffer is taken to end where the next 256 MB of the address space begin. */
const FIXED_REACH = 2 ** 28;

/** A stretch of memory that belongs to one object. */
export interface Holding extends Extent {
  object: number;
}

/** Knows which object an address belongs to. */
export class ObjectMap {
  /** Changes when a block of the heap comes or goes. */
  revision = 0;
  readonly objects: MemoryObject[] = [];
  /** In address order. */
  private readonly holdings: Holding[] = [];
  private readonly fixedStarts: number[];
  private readonly fixed = new Map<number, Holding>();
  private readonly objectsByPlace = new Map<string, number[]>();
  private assumedEnd = endOf(SPARE_STACK);
  private assumedCount = 0;

  constructor(symbols: string[], fixedAddresses: number[], binding: Binding) {
    this.fixedStarts = [...fixedAddresses];
    for (const id of symbols) {
      const extent = binding.symbols.get(id);
      if (!extent) continue;
      const { address, size } = extent;
      if (size > 0) this.hold(extent, this.objects.push({ kind: 'symbol', id, address, size }) - 1);
      else this.fixedStarts.push(address);
    }
    this.fixedStarts.sort((left, right) => left - right);
    const { address, size } = binding.stack;
    const stack = this.objects.push({ kind: 'stack', address, size }) - 1;
    this.hold(binding.stack, stack);
    this.hold(SPARE_STACK, stack);
  }

  at(address: number): Holding {
    const index = this.countUpTo(address);
    const below = index > 0 ? this.holdings[index - 1] : undefined;
    if (below && address < endOf(below)) return below;
    return this.fixedAt(address, below, this.holdings.at(index));
  }

  addBlock(place: Place, block: Extent): void {
    this.revision++;
    this.hold(block, this.objectFor('heap', place, block));
  }

  removeBlock(address: number): void {
    this.revision++;
    const index = this.countUpTo(address) - 1;
    if (this.holdings[index]?.address === address) this.holdings.splice(index, 1);
  }

  /** Makes room for a buffer whose address is unknown, and returns that address. */
  addAssumed(place: Place, bytes = 0): number {
    const most = ASSUMED_RANGE.length - SPARE_STACK.size;
    const size = Math.min(alignUp(bytes + 2 * ASSUMED_LEAD_BYTES, ASSUMED_BUFFER_BYTES), most);
    if (this.assumedEnd + size > ASSUMED_RANGE.origin + ASSUMED_RANGE.length) {
      this.assumedEnd = endOf(SPARE_STACK);
    }
    const room = { address: this.assumedEnd, size };
    const lead = (this.assumedCount++ * ASSUMED_STAGGER) % ASSUMED_LEAD_BYTES;
    const address = room.address + ASSUMED_LEAD_BYTES + lead;
    this.assumedEnd += size;
    this.removeBlock(room.address);
    this.hold(room, this.objectFor('assumed', place, { address, size: endOf(room) - address }));
    return address;
  }

  private objectFor(kind: 'heap' | 'assumed', place: Place, extent: Extent): number {
    const key = `${kind} ${place.context} ${place.site}`;
    const earlier = this.objectsByPlace.get(key) ?? [];
    this.objectsByPlace.set(key, earlier);
    const same = earlier.find((index) => this.objects[index].address === extent.address);
    if (same !== undefined && this.objects[same].size === extent.size) return same;
    if (earlier.length < MAX_OBJECTS_PER_PLACE) {
      earlier.push(this.objects.push({ kind, place, ...extent }) - 1);
    }
    return earlier[earlier.length - 1];
  }

  private fixedAt(address: number, below?: Holding, above?: Holding): Holding {
    const floor = Math.max(address - (address % FIXED_REACH), below ? endOf(below) : 0);
    const start = Math.max(floor, this.fixedStarts.findLast((each) => each <= address) ?? 0);
    const known = this.fixed.get(start);
    if (known && address < endOf(known)) return known;
    const end = Math.min(
      alignUp(address + 1, FIXED_REACH),
      above?.address ?? Infinity,
      this.fixedStarts.find((each) => each > address) ?? Infinity,
    );
    const extent = { address: start, size: end - start };
    const holding = { ...extent, object: this.objects.push({ kind: 'fixed', ...extent }) - 1 };
    this.fixed.set(start, holding);
    return holding;
  }

  private hold({ address, size }: Extent, object: number): void {
    this.holdings.splice(this.countUpTo(address), 0, { address, size, object });
  }

  /** How many holdings start at or below the address. */
  private countUpTo(address: number): number {
    let [low, high] = [0, this.holdings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.holdings[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
