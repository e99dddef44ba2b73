import { GRANULE_BYTES, NOBODY } from './granules';

/** What a stream has fetched ahead of the core. */
export interface Slot {
  address: number;
  /** The read that ran ahead. */
  reader: number;
  /** A mask for each granule of the slot. */
  stale: number[];
  staleBy: number;
}

/** The XMC's data prefetch buffer (SPRUGW0, 7.5), which nothing snoops. */
export class PrefetchBuffer {
  private slots: Slot[] = [];

  constructor(
    private readonly streams: number,
    private readonly slotBytes: number,
  ) {}

  /** The core has read adjacent lines up to `end`, the last of which began at `start`. */
  runAhead(row: number, start: number, end: number): void {
    const previous = this.slotAt(start);
    const kept = previous ? (end - previous.address) / GRANULE_BYTES : Infinity;
    const stale = Array.from(
      { length: this.slotBytes / GRANULE_BYTES },
      (_, k) => previous?.stale[kept + k] ?? 0,
    );
    const slot = { address: end, reader: row, stale, staleBy: previous?.staleBy ?? NOBODY };
    if (previous) this.slots[this.slots.indexOf(previous)] = slot;
    else if (this.slots.push(slot) > this.streams) this.slots.shift();
  }

  slotAt(address: number): Slot | undefined {
    return this.slots.find(
      (slot) => address >= slot.address && address < slot.address + this.slotBytes,
    );
  }

  /** Another master has written from `start` up to `end`. */
  outdate(row: number, start: number, end: number): void {
    for (const slot of this.slots) {
      const [from, to] = [
        Math.max(start - slot.address, 0),
        Math.min(end - slot.address, this.slotBytes),
      ];
      for (let byte = from; byte < to; byte++) {
        slot.stale[Math.floor(byte / GRANULE_BYTES)] |= 1 << (byte % GRANULE_BYTES);
        slot.staleBy = row;
      }
    }
  }

  /** The core's own write drops the slot that it hits. */
  dropAt(address: number): void {
    const slot = this.slotAt(address);
    if (slot) this.slots = this.slots.filter((other) => other !== slot);
  }

  clear(): void {
    this.slots = [];
  }
}
