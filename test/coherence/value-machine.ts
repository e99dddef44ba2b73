import type { Device } from '../../simcore/src/devices/device';

/**
 * Carries real bytes through L1D, L2 and DMA, beside a plain memory that says what each read should
 * give. It is written from SPRU610 and SPRUGY8 and shares no code with the tracker.
 */

interface Line {
  bytes: number[];
  dirty: boolean;
}

export type Action = 'writeback' | 'invalidate' | 'writeback-invalidate';

/** Addresses below this are L2 SRAM. */
const EXTERNAL = 0x80000000;

export class ValueMachine {
  /** Reads, by the core or by DMA, that gave something else than was last written. */
  staleReads = 0;
  private readonly truth = new Map<number, number>();
  private readonly memory = new Map<number, number>();
  private readonly caches = { l1d: new Map<number, Line>(), l2: new Map<number, Line>() };
  private readonly isOlder: boolean;
  private stamp = 0;

  constructor(
    private readonly device: Device,
    private readonly hasL2: boolean,
  ) {
    this.isOlder = device.family === 'c621x' || device.family === 'c64x';
  }

  read(address: number): void {
    const base = this.baseOf('l1d', address);
    if (!this.caches.l1d.has(base)) {
      this.allocateInL2(address);
      this.caches.l1d.set(
        base,
        this.lineFrom('l1d', base, (at) => this.belowL1d(at)),
      );
    }
    this.compare(address, this.caches.l1d.get(base)!.bytes[address - base]);
  }

  write(address: number): void {
    const value = this.newValue(address);
    if (this.put('l1d', address, value)) return;
    this.allocateInL2(address);
    this.writeBelowL1d(address, value);
  }

  dmaRead(address: number): void {
    const snooped = address < EXTERNAL ? this.get('l1d', address) : undefined;
    this.compare(address, snooped ?? this.memory.get(address) ?? 0);
    const base = this.baseOf('l1d', address);
    if (snooped === undefined || !this.isOlder || !this.caches.l1d.get(base)!.dirty) return;
    this.writeBack('l1d', base);
    if (this.device.family === 'c621x') this.caches.l1d.delete(base);
  }

  dmaWrite(address: number): void {
    const value = this.newValue(address);
    const base = this.baseOf('l1d', address);
    const line = address < EXTERNAL ? this.caches.l1d.get(base) : undefined;
    if (line && this.isOlder) this.evict('l1d', base);
    else if (line) line.bytes[address - base] = value;
    this.memory.set(address, value);
  }

  maintain(level: 'l1d' | 'l2', action: Action, start: number, end: number): void {
    const { family } = this.device;
    if (this.isOlder && level === 'l1d' && action === 'writeback') return;
    if (family === 'c621x' && action === 'invalidate') return;
    if (this.isOlder && level === 'l2' && !this.hasL2) return;
    const grain = level === 'l2' && this.hasL2 && start >= EXTERNAL ? 'l2' : 'l1d';
    const [first, last] = [
      this.baseOf(grain, start),
      this.baseOf(grain, end - 1) + this.device[grain].lineBytes,
    ];
    for (const reached of level === 'l2' ? (['l1d', 'l2'] as const) : (['l1d'] as const)) {
      for (const base of [...this.caches[reached].keys()].filter(
        (each) => each >= first && each < last,
      )) {
        if (action !== 'invalidate') this.writeBack(reached, base);
        if (action !== 'writeback' || (this.isOlder && reached === 'l1d'))
          this.caches[reached].delete(base);
      }
    }
  }

  /** Other traffic may push any line out at any time. */
  evictSome(isChosen: () => boolean): void {
    for (const level of ['l1d', 'l2'] as const) {
      for (const base of [...this.caches[level].keys()]) if (isChosen()) this.evict(level, base);
    }
  }

  private evict(level: 'l1d' | 'l2', base: number): void {
    if (level === 'l2' && this.isOlder) {
      for (let at = base; at < base + this.device.l2.lineBytes; at += this.device.l1d.lineBytes)
        this.evict('l1d', at);
    }
    this.writeBack(level, base);
    this.caches[level].delete(base);
  }

  private writeBack(level: 'l1d' | 'l2', base: number): void {
    const line = this.caches[level].get(base);
    if (!line?.dirty) return;
    line.dirty = false;
    line.bytes.forEach((value, offset) => {
      if (level === 'l1d') this.writeBelowL1d(base + offset, value);
      else this.memory.set(base + offset, value);
    });
  }

  private allocateInL2(address: number): void {
    const base = this.baseOf('l2', address);
    if (!this.hasL2 || address < EXTERNAL || this.caches.l2.has(base)) return;
    this.caches.l2.set(
      base,
      this.lineFrom('l2', base, (at) => this.memory.get(at) ?? 0),
    );
  }

  private belowL1d(address: number): number {
    return this.get('l2', address) ?? this.memory.get(address) ?? 0;
  }

  private writeBelowL1d(address: number, value: number): void {
    if (!this.put('l2', address, value)) this.memory.set(address, value);
  }

  private get(level: 'l1d' | 'l2', address: number): number | undefined {
    const base = this.baseOf(level, address);
    return this.caches[level].get(base)?.bytes[address - base];
  }

  private put(level: 'l1d' | 'l2', address: number, value: number): boolean {
    const base = this.baseOf(level, address);
    const line = this.caches[level].get(base);
    if (!line) return false;
    line.bytes[address - base] = value;
    return (line.dirty = true);
  }

  private lineFrom(level: 'l1d' | 'l2', base: number, source: (address: number) => number): Line {
    return {
      bytes: Array.from({ length: this.device[level].lineBytes }, (_, k) => source(base + k)),
      dirty: false,
    };
  }

  private baseOf(level: 'l1d' | 'l2', address: number): number {
    return address - (address % this.device[level].lineBytes);
  }

  private newValue(address: number): number {
    this.truth.set(address, ++this.stamp);
    return this.stamp;
  }

  private compare(address: number, value: number): void {
    if (value !== (this.truth.get(address) ?? 0)) this.staleReads++;
  }
}
