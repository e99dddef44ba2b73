import { allocateZeroed, create, release } from '../heap';
import { List } from '../list';

const PAGE_BITS = 10;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
/**
 * A page has a column for each cell of a record, since a warp passes millions of lines and needs
 * only their histories. The gap keeps a record's cells in different sets of the host's cache.
 */
const COLUMN_BYTES = (4 << PAGE_BITS) + 64;
/**
 * Pages start at different places in their blocks. Otherwise the records of a column walk would
 * all lie in a few sets of the host's cache.
 */
const OFFSET_STEP = 64;
const OFFSETS = 61;
const BLOCK_BYTES = 3 * COLUMN_BYTES + OFFSETS * OFFSET_STEP;
/** Past this the log is dropped, and with it the warps that were watching. */
const MAX_LOG_BYTES: usize = 48 << 20;

/** What is known of one line. Those of pages that do not exist lie in the blank start of memory. */
@unmanaged
export class LineRecord {
  /** 0 for a line never evicted. */
  history: i32;

  /** Where the line was last entered in the shadow. While it is cached, its frame knows better. */
  get slot(): usize {
    return load<usize>(changetype<usize>(this), COLUMN_BYTES);
  }

  set slot(slot: usize) {
    store<usize>(changetype<usize>(this), slot, COLUMN_BYTES);
  }

  /** The epoch in which it was last logged. */
  get loggedIn(): i32 {
    return load<i32>(changetype<usize>(this), 2 * COLUMN_BYTES);
  }

  set loggedIn(epoch: i32) {
    store<i32>(changetype<usize>(this), epoch, 2 * COLUMN_BYTES);
  }
}

/** The first use of a history in an epoch. */
@unmanaged
export class LogEntry {
  line: i32;
  history: i32;
  wasRead: i32;
}

/** A record for every line of the address space. While a warp watches, their use is logged. */
@unmanaged
export class LineTable {
  private pages: usize;
  private pagesInUse: List;
  private watchers: i32;
  private epoch: i32;
  /** A position in the log is void once this has changed. */
  generation: i32;
  log: List;

  static create(lineShift: i32): LineTable {
    const table = create<LineTable>();
    table.pages = allocateZeroed(4 << (32 - lineShift - PAGE_BITS));
    table.pagesInUse = create<List>();
    table.log = create<List>();
    return table;
  }

  /** For reading only. */
  find(line: i32): LineRecord {
    return changetype<LineRecord>(this.pageOf(line) + (line & PAGE_MASK) * 4);
  }

  /** @inline */
  recordOf(line: i32): LineRecord {
    let page = this.pageOf(line);
    if (page === 0) page = this.addPage(line >>> PAGE_BITS);
    return changetype<LineRecord>(page + (line & PAGE_MASK) * 4);
  }

  /** @inline */
  readHistory(line: i32, record: LineRecord): i32 {
    if (this.watchers > 0) this.logUse(line, record, true);
    return record.history;
  }

  /** @inline */
  writeHistory(line: i32, record: LineRecord, history: i32): void {
    if (this.watchers > 0) this.logUse(line, record, false);
    record.history = history;
  }

  /** Passes over pages of lines that were never cached. Returns `end` or more if none is left. */
  nextKnown(first: i32, end: i32): i32 {
    // A warp must learn of a blank page too: a later period may find a history there.
    if (this.watchers > 0) return first;
    let line = first;
    while (line < end && this.pageOf(line) === 0) line = (line | PAGE_MASK) + 1;
    return line;
  }

  clear(): void {
    const used = this.pagesInUse;
    for (let at = used.start; at < used.end; at += 4) {
      const number = load<i32>(at);
      const entry = this.pages + number * 4;
      release(load<usize>(entry) - offsetOf(number), BLOCK_BYTES);
      store<usize>(entry, 0);
    }
    used.clear();
    this.dropLog();
  }

  /** Returns the position in the log. */
  watch(): usize {
    this.watchers++;
    this.newEpoch();
    return this.log.bytes;
  }

  unwatch(generation: i32): void {
    if (generation === this.generation && --this.watchers === 0) this.dropLog();
  }

  newEpoch(): i32 {
    return ++this.epoch;
  }

  private pageOf(line: i32): usize {
    return load<usize>(this.pages + (line >>> PAGE_BITS) * 4);
  }

  private logUse(line: i32, record: LineRecord, wasRead: bool): void {
    if (record.loggedIn === this.epoch) return;
    record.loggedIn = this.epoch;
    if (this.log.bytes >= MAX_LOG_BYTES) return this.dropLog();
    const entry = this.log.append<LogEntry>();
    entry.line = line;
    entry.history = record.history;
    entry.wasRead = i32(wasRead);
  }

  private dropLog(): void {
    this.generation++;
    this.watchers = 0;
    this.log.clear();
  }

  private addPage(number: i32): usize {
    const page = allocateZeroed(BLOCK_BYTES) + offsetOf(number);
    store<usize>(this.pages + number * 4, page);
    this.pagesInUse.push<i32>(number);
    return page;
  }
}

function offsetOf(page: i32): usize {
  return (page % OFFSETS) * OFFSET_STEP;
}
