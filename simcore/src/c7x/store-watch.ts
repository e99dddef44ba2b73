/** Stores are remembered in blocks of this many bytes, a bit for each. */
const BLOCK_BYTES = 32;
/** 32 MB of stores; what is stored beyond that while one stream stays open is not checked. */
const MAX_BLOCKS = 2 ** 20;

export interface Store {
  row: number;
  mask: number;
  /** False where an unknown predicate may have held some of the bytes back. */
  certain: boolean;
}

/** The bytes that the core has stored since a stream was opened. */
export class StoreWatch {
  private readonly blocks = new Map<number, Store>();

  add(row: number, address: number, bytes: number, certain: boolean): void {
    if (this.blocks.size >= MAX_BLOCKS) return;
    for (
      let block = Math.floor(address / BLOCK_BYTES);
      block * BLOCK_BYTES < address + bytes;
      block++
    ) {
      const earlier = this.blocks.get(block);
      const mask = maskOf(block, address, bytes) | (earlier?.mask ?? 0);
      this.blocks.set(block, { row, mask, certain: certain && earlier?.certain !== false });
    }
  }

  overlapping(address: number, bytes: number): Store | undefined {
    if (this.blocks.size === 0) return undefined;
    for (
      let block = Math.floor(address / BLOCK_BYTES);
      block * BLOCK_BYTES < address + bytes;
      block++
    ) {
      const store = this.blocks.get(block);
      if (store && (store.mask & maskOf(block, address, bytes)) !== 0) return store;
    }
    return undefined;
  }
}

function maskOf(block: number, address: number, bytes: number): number {
  const from = Math.max(address - block * BLOCK_BYTES, 0);
  const to = Math.min(address + bytes - block * BLOCK_BYTES, BLOCK_BYTES);
  return (-1 >>> (BLOCK_BYTES - (to - from))) << from;
}
