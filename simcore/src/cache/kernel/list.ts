import { allocate, release } from './heap';

/** A list of records in one block. Appending may move them all. */
@unmanaged
export class List {
  start: usize;
  bytes: usize;
  private capacity: usize;

  get end(): usize {
    return this.start + this.bytes;
  }

  /** Returns where the new bytes are. They may hold anything. */
  extend(bytes: usize): usize {
    const used = this.bytes;
    if (used + bytes > this.capacity) this.grow(used + bytes);
    this.bytes = used + bytes;
    return this.start + used;
  }

  push<T>(value: T): void {
    store<T>(this.extend(sizeof<T>()), value);
  }

  /** Every field of the new record must be set. */
  append<T>(): T {
    return changetype<T>(this.extend(offsetof<T>()));
  }

  clear(): void {
    this.bytes = 0;
  }

  release(): void {
    release(this.start, this.capacity);
    this.start = this.bytes = this.capacity = 0;
  }

  private grow(bytes: usize): void {
    const start = allocate(2 * bytes);
    memory.copy(start, this.start, this.bytes);
    release(this.start, this.capacity);
    this.start = start;
    this.capacity = 2 * bytes;
  }
}
