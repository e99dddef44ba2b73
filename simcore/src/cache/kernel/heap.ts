// The kernel's memory, in blocks of a power of two of bytes. Address 0 and the bytes after it stay
// blank. The host discards the whole heap with the machine.

const LEAST_BLOCK_BITS = 5;
const BLOCK_SIZES = 32;
/** Blocks of a host page or more begin on one, so that the pages which they leave alone cost nothing. */
const HOST_PAGE_BYTES: usize = 4096;
const WASM_PAGE_BITS = 16;

/** For each size, the first free block, which holds the address of the next. */
const freeBlocks = memory.data(BLOCK_SIZES * 4);
let top: usize = 0;
/** An earlier machine has used the memory below this. */
let soiledEnd: usize = 0;

export function startHeap(usedBefore: usize): void {
  top = __heap_base;
  soiledEnd = usedBefore;
}

export function heapEnd(): usize {
  return top;
}

/** The block may hold anything. */
export function allocate(bytes: usize): usize {
  const bits = blockBits(bytes);
  const free = load<usize>(freeBlocks + bits * 4);
  if (free === 0) return extend((1 as usize) << bits);
  store<usize>(freeBlocks + bits * 4, load<usize>(free));
  return free;
}

export function allocateZeroed(bytes: usize): usize {
  const untouched = max(top, soiledEnd);
  const block = allocate(bytes);
  if (block < untouched) memory.fill(block, 0, min(bytes, untouched - block));
  return block;
}

/** `bytes` is what was asked for. */
export function release(block: usize, bytes: usize): void {
  if (block === 0) return;
  const list = freeBlocks + blockBits(bytes) * 4;
  store<usize>(block, load<usize>(list));
  store<usize>(list, block);
}

/** An object with all its fields zero. */
export function create<T>(): T {
  return changetype<T>(allocateZeroed(offsetof<T>()));
}

function blockBits(bytes: usize): usize {
  return 32 - clz(max(bytes, 1 << LEAST_BLOCK_BITS) - 1);
}

function extend(bytes: usize): usize {
  const alignment = min(bytes, HOST_PAGE_BYTES);
  const block = (top + alignment - 1) & ~(alignment - 1);
  top = block + bytes;
  const missing = i32(top >> WASM_PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(max(missing, memory.size() >> 1)) < 0) unreachable();
  return block;
}
