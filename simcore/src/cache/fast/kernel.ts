import { KERNEL_BASE64 } from '../../../build/kernel-bytes';
import type { KernelExports, KernelImports, Pointer } from './exports';

/** In pages of 64 KB, as the kernel was compiled for. */
const MEMORY_LIMITS = { initial: 16, maximum: 32768, shared: true };
/** A memory is used again unless a run has made it larger than this. */
const MOST_KEPT_BYTES = 64 << 20;

interface UsedMemory {
  memory: WebAssembly.Memory;
  usedBytes: number;
}

let compiled: WebAssembly.Module | undefined;
/** Reserving address space for every run would cost more than most runs do. */
const spareMemories: UsedMemory[] = [];

/** Compiles the kernel, once for each thread. */
export function kernelModule(): WebAssembly.Module {
  if (compiled) return compiled;
  const text = atob(KERNEL_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return (compiled = new WebAssembly.Module(bytes));
}

/** One instance of the kernel. Views of its memory stay valid until it is released. */
export class Kernel {
  readonly exports: KernelExports;
  private readonly memory: WebAssembly.Memory;
  private readonly usedBefore: number;

  constructor(host: KernelImports) {
    const spare = spareMemories.pop();
    this.memory = spare?.memory ?? new WebAssembly.Memory(MEMORY_LIMITS);
    const instance = new WebAssembly.Instance(kernelModule(), {
      env: { memory: this.memory },
      host,
    });
    this.exports = instance.exports as unknown as KernelExports;
    this.usedBefore = spare?.usedBytes ?? 0;
    this.exports.startHeap(this.usedBefore);
  }

  bytes(at: Pointer, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, at, length);
  }

  integers(at: Pointer, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, at, length);
  }

  doubles(at: Pointer, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, at, length);
  }

  /** The contents of one of the kernel's lists, until it next grows. */
  listed(list: Pointer): Int32Array {
    return this.integers(this.exports.startOfList(list), this.exports.bytesOfList(list) / 4);
  }

  /** Hands the memory on to the next instance. Neither this one nor its views may be used again. */
  release(): void {
    const usedBytes = Math.max(this.exports.heapEnd(), this.usedBefore);
    if (usedBytes > MOST_KEPT_BYTES) return;
    this.bytes(0, this.exports.STATIC_BYTES.value).fill(0);
    spareMemories.push({ memory: this.memory, usedBytes });
  }
}
