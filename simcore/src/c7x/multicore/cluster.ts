import type { HeldLine } from '../held-line';
import { Found, type LevelOneShape, type LineTraffic } from '../level-one';
import { ShadowedCache } from '../shadowed-cache';
import { LineMemory, type SharedMemory, type Traffic } from './line-memory';

/** One core's L1D together with the bytes that it holds. */
export class CoreCache implements LineTraffic {
  readonly cache: ShadowedCache;
  readonly copies = new Map<number, Uint8Array>();

  constructor(
    shape: LevelOneShape,
    private readonly memory: LineMemory,
  ) {
    this.cache = new ShadowedCache(shape, this);
  }

  entered({ line, written }: HeldLine): void {
    const bytes = this.memory.bytesOf(line);
    this.copies.set(line, written ? new Uint8Array(bytes.length) : bytes.slice());
  }

  written({ line, written }: HeldLine): void {
    const bytes = this.memory.bytesOf(line);
    this.copyOf(line).forEach((value, offset) => {
      if (written?.has(offset) ?? true) bytes[offset] = value;
    });
  }

  left({ line }: HeldLine): void {
    this.copies.delete(line);
  }

  copyOf(line: number): Uint8Array {
    const copy = this.copies.get(line);
    if (!copy) throw new Error(`L1D has the tag of line ${line} and not its bytes.`);
    return copy;
  }
}

/**
 * C71x cores under hardware coherence. Every fill is exclusive, so a line is in one core at most,
 * even if all only read it (SPRUIQ3 3.5.4).
 */
export class Cluster implements SharedMemory {
  readonly traffic: Traffic = { fills: 0, invalidations: 0, writeThroughs: 0 };
  readonly memory: LineMemory;
  readonly cores: CoreCache[];

  constructor(
    cores: number,
    shape: LevelOneShape,
    /** The core whose L2 SRAM holds an address. That L2 snoops no other core (SPRUIQ3 4.8). */
    private readonly ownerOf: (address: number) => number | undefined = () => undefined,
  ) {
    this.memory = new LineMemory(shape.lineBytes);
    this.cores = Array.from({ length: cores }, () => new CoreCache(shape, this.memory));
  }

  load(core: number, address: number): number {
    const own = this.cores[core];
    const [line, offset] = [this.memory.lineAt(address), address % this.memory.lineBytes];
    if (own.cache.l1d.load(line, offset) > Found.victim) {
      this.takeFromOthers(core, address);
      own.cache.l1d.fill(0, line, offset);
      this.traffic.fills++;
    }
    return own.copyOf(line)[offset];
  }

  store(core: number, address: number, value: number): void {
    const own = this.cores[core];
    const [line, offset] = [this.memory.lineAt(address), address % this.memory.lineBytes];
    if (!own.cache.shadowTags.has(line)) this.takeFromOthers(core, address);
    own.cache.l1d.store(line, offset, 1);
    own.copyOf(line)[offset] = value;
  }

  /** A read by a streaming engine or by DMA, for which L1D's bytes win. */
  readFromOutside(address: number): number {
    const line = this.memory.lineAt(address);
    for (const { cache } of this.snooped(address)) cache.snoop(line, 'read');
    return this.memory.read(address);
  }

  /** A write by DMA, which is merged over whatever L1D had changed. */
  writeFromOutside(address: number, value: number): void {
    const line = this.memory.lineAt(address);
    for (const { cache } of this.snooped(address)) cache.snoop(line, 'invalidate');
    this.memory.write(address, value);
  }

  private takeFromOthers(core: number, address: number): void {
    const line = this.memory.lineAt(address);
    for (const other of this.snooped(address)) {
      if (other !== this.cores[core] && other.cache.snoop(line, 'invalidate'))
        this.traffic.invalidations++;
    }
  }

  private snooped(address: number): CoreCache[] {
    const owner = this.ownerOf(address);
    return owner === undefined ? this.cores : [this.cores[owner]];
  }
}
