import { LineMemory, type SharedMemory, type Traffic } from './line-memory';

interface Copy {
  bytes: Uint8Array;
  /** Another core has written the line, and the invalidation waits for this one to converge. */
  delayed: boolean;
}

/**
 * A what-if that no C7000 has: the delayed snoop of US patent 12,386,696. Diverged cores write
 * through to a line that they all hold, each to bytes of its own, and put off invalidating it.
 */
export class DelayedSnoop implements SharedMemory {
  readonly traffic: Traffic = { fills: 0, invalidations: 0, writeThroughs: 0 };
  readonly memory: LineMemory;
  private readonly copies: Map<number, Copy>[];
  private readonly diverged = new Set<number>();

  constructor(cores: number, lineBytes: number) {
    this.memory = new LineMemory(lineBytes);
    this.copies = Array.from({ length: cores }, () => new Map<number, Copy>());
  }

  diverge(core: number): void {
    this.diverged.add(core);
  }

  converge(core: number): void {
    this.diverged.delete(core);
    for (const [line, { delayed }] of this.copies[core]) if (delayed) this.invalidate(core, line);
  }

  load(core: number, address: number): number {
    return this.copyFor(core, address).bytes[address % this.memory.lineBytes];
  }

  store(core: number, address: number, value: number): void {
    const line = this.memory.lineAt(address);
    this.copyFor(core, address).bytes[address % this.memory.lineBytes] = value;
    this.memory.write(address, value);
    this.traffic.writeThroughs++;
    this.copies.forEach((held, other) => {
      const copy = other === core ? undefined : held.get(line);
      if (copy && this.diverged.has(other)) copy.delayed = true;
      else if (copy) this.invalidate(other, line);
    });
  }

  private copyFor(core: number, address: number): Copy {
    const line = this.memory.lineAt(address);
    let copy = this.copies[core].get(line);
    if (!copy) {
      copy = { bytes: this.memory.bytesOf(line).slice(), delayed: false };
      this.copies[core].set(line, copy);
      this.traffic.fills++;
    }
    return copy;
  }

  private invalidate(core: number, line: number): void {
    this.copies[core].delete(line);
    this.traffic.invalidations++;
  }
}
