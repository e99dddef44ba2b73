import { allocateZeroed, release } from '../heap';
import { visitLine, visitValue } from '../warp/visitor';
import { LineTable } from './line-table';

export const NO_LINE = -1;
export const SLOT_BYTES = 4;

/** A line is packed again after about this many uses of others. */
const SLOTS_PER_LINE = 16;
/** Slots are searched this many bytes at a time, and so a little past the end. */
const SEARCH_BYTES = 32;

/** A slot holds a line's complement, so that 0 is empty. Address 0 is a slot that always is. */
export function lineIn(slot: usize): i32 {
  return ~load<i32>(slot);
}

/**
 * A fully associative LRU cache, as a journal of uses in which only a line's last is kept. The cache
 * remembers where each line was last entered; the line is in the shadow if it is still there.
 */
@unmanaged
export class Shadow {
  /** The next slot to fill. */
  head: usize;
  /** No line lies before this. */
  tail: usize;
  private start: usize;
  private end: usize;
  /** How many more lines fit. */
  private room: i32;

  reset(capacity: i32): void {
    release(this.start, this.end - this.start + SEARCH_BYTES);
    const bytes = max(capacity, 1) * SLOTS_PER_LINE * SLOT_BYTES;
    this.start = this.head = this.tail = allocateZeroed(bytes);
    this.end = this.start + bytes - SEARCH_BYTES;
    this.room = capacity;
  }

  /** It must be packed before the next use. */
  get isFull(): bool {
    return this.head === this.end;
  }

  get usesLeft(): usize {
    return (this.end - this.head) / SLOT_BYTES;
  }

  get newestLine(): i32 {
    let slot = this.head;
    while (slot > this.tail && lineIn(slot - SLOT_BYTES) === NO_LINE) slot -= SLOT_BYTES;
    return slot > this.tail ? lineIn(slot - SLOT_BYTES) : NO_LINE;
  }

  /**
   * Empties a slot and enters a line as the most recent. Returns the line's slot.
   * @inline
   */
  replace(slot: usize, line: i32): usize {
    const head = this.head;
    store<i32>(slot, 0);
    store<i32>(head, ~line);
    this.head = head + SLOT_BYTES;
    return head;
  }

  /**
   * Enters a line, in place of the least recent one unless it is in `slot`. Which of the two
   * applies is as good as random, so it is computed rather than branched on.
   * @inline
   */
  use(line: i32, slot: usize, isThere: bool): usize {
    let oldest: usize = 0;
    if (this.room > 0) {
      this.room -= i32(!isThere);
    } else {
      oldest = firstUsed(this.tail);
      this.tail = oldest + usize(!isThere) * SLOT_BYTES;
    }
    return this.replace(select(slot, oldest, isThere), line);
  }

  remove(slot: usize): void {
    store<i32>(slot, 0);
    this.room++;
  }

  /** Moves the lines to the start, after which each must be told its slot. */
  pack(): void {
    let packed = this.start;
    for (let slots = this.tail, end = this.head; slots < end; slots += SEARCH_BYTES) {
      for (let used = usedAmong(slots); used !== 0; used &= used - 1) {
        const slot = slots + ctz(used) * SLOT_BYTES;
        const held = load<i32>(slot);
        store<i32>(slot, 0);
        store<i32>(packed, held);
        packed += SLOT_BYTES;
      }
    }
    this.tail = this.start;
    this.head = packed;
  }

  visit(table: LineTable, lineShift: i32): void {
    for (let slot = this.tail; slot < this.head; slot += SLOT_BYTES) {
      if (lineIn(slot) === NO_LINE) continue;
      const line = visitLine(lineIn(slot), lineShift);
      if (line === lineIn(slot)) continue;
      store<i32>(slot, ~line);
      table.recordOf(line).slot = slot;
    }
    visitValue(NO_LINE);
  }
}

/**
 * There must be one.
 * @inline
 */
function firstUsed(from: usize): usize {
  let slots = from;
  let used = usedAmong(slots);
  while (used === 0) used = usedAmong((slots += SEARCH_BYTES));
  return slots + ctz(used) * SLOT_BYTES;
}

/**
 * A bit for each of eight slots. No line has the top bit set, so each complement has.
 * @inline
 */
function usedAmong(slots: usize): i32 {
  return i32x4.bitmask(v128.load(slots)) | (i32x4.bitmask(v128.load(slots, 16)) << 4);
}
