/** A record's cells. */
export enum Cell {
  history,
  node,
  loggedIn,
  perRecord,
}

const enum Page {
  bits = 10,
  mask = 1023,
}

const PAGE_CELLS = Cell.perRecord << Page.bits;

/** Past this many entries (48 MB) the log is dropped, and with it the warps that were watching. */
const MAX_LOG_ENTRIES = 2 ** 22;
const MAX_RESERVED_PAGES = 2 ** 13;
const LOG_CELLS = 3;

/** A position in the log. It is void once the generation has changed. */
export interface LogMark {
  generation: number;
  position: number;
}

/** The histories that a stretch of the run depended on and those that it left, by line. */
export interface HistoryEffect {
  lines: number[];
  /** `undefined` where the stretch wrote the history without reading it. */
  before: (number | undefined)[];
  after: number[];
}

/**
 * A record for every line of the address space, in pages made on demand. A line's history is
 * opaque here; 0 means never seen. While a warp watches, the first use of each history is logged.
 */
export class LineTable {
  /** Page 0 stays blank, and stands for all pages that do not exist. */
  cells = new Int32Array(4 * PAGE_CELLS);
  private usedCells = PAGE_CELLS;
  private readonly pages: Int32Array;

  private watchers = 0;
  private generation = 0;
  private epoch = 0;
  private log = new Int32Array(0);
  private logLength = 0;

  constructor(lineShift: number) {
    this.pages = new Int32Array(2 ** (32 - lineShift - Page.bits));
  }

  /** For reading only. */
  find(line: number): number {
    return this.pages[line >> Page.bits] + (line & Page.mask) * Cell.perRecord;
  }

  /** May replace `cells`. */
  recordOf(line: number): number {
    if (this.pages[line >> Page.bits] === 0) this.addPage(line >> Page.bits);
    return this.find(line);
  }

  readHistory(line: number, record: number): number {
    if (this.watchers > 0) this.logUse(line, record, 1);
    return this.cells[record + Cell.history];
  }

  writeHistory(line: number, record: number, history: number): void {
    if (this.watchers > 0) this.logUse(line, record, 0);
    this.cells[record + Cell.history] = history;
  }

  /** Returns the line's record, for reading only. */
  forget(line: number): number {
    const isBlank = this.pages[line >> Page.bits] === 0;
    // A warp must learn of it even so: a later period may find a history there.
    if (!isBlank || this.watchers > 0) this.writeHistory(line, this.recordOf(line), 0);
    return this.find(line);
  }

  /** Makes room for about this many more lines at once, which saves copying again and again. */
  reserve(lines: number): void {
    const pages = Math.min(Math.ceil(lines / 2 ** Page.bits) + 4, MAX_RESERVED_PAGES);
    const length = this.usedCells + pages * PAGE_CELLS;
    if (length > this.cells.length)
      this.cells = grown(this.cells, Math.max(length, 2 * this.cells.length));
  }

  clear(): void {
    if (this.usedCells > PAGE_CELLS) this.pages.fill(0);
    this.cells.fill(0, 0, this.usedCells);
    this.usedCells = PAGE_CELLS;
    this.dropLog();
  }

  watch(): LogMark {
    this.watchers++;
    this.epoch++;
    return { generation: this.generation, position: this.logLength };
  }

  unwatch(mark: LogMark): void {
    if (mark.generation === this.generation && --this.watchers === 0) this.dropLog();
  }

  effectSince(mark: LogMark): HistoryEffect | undefined {
    if (mark.generation !== this.generation) return undefined;
    const { log, cells } = this;
    const effect: HistoryEffect = { lines: [], before: [], after: [] };
    // Inner warps log a line anew; a fresh epoch picks out its first entry.
    const listed = ++this.epoch;
    for (let entry = mark.position; entry < this.logLength; entry += LOG_CELLS) {
      const record = this.find(log[entry]);
      if (cells[record + Cell.loggedIn] === listed) continue;
      cells[record + Cell.loggedIn] = listed;
      effect.lines.push(log[entry]);
      effect.before.push(log[entry + 2] === 1 ? log[entry + 1] : undefined);
      effect.after.push(cells[record + Cell.history]);
    }
    return effect;
  }

  private logUse(line: number, record: number, wasRead: number): void {
    if (this.cells[record + Cell.loggedIn] === this.epoch) return;
    this.cells[record + Cell.loggedIn] = this.epoch;
    if (this.logLength === MAX_LOG_ENTRIES * LOG_CELLS) return this.dropLog();
    if (this.logLength === this.log.length) {
      this.log = grown(this.log, Math.max(this.logLength * 2, 1024 * LOG_CELLS));
    }
    this.log[this.logLength++] = line;
    this.log[this.logLength++] = this.cells[record + Cell.history];
    this.log[this.logLength++] = wasRead;
  }

  private dropLog(): void {
    this.generation++;
    this.watchers = 0;
    this.logLength = 0;
  }

  private addPage(page: number): void {
    // Room that is never written costs no memory, so growing fourfold only saves copies.
    if (this.usedCells === this.cells.length) this.cells = grown(this.cells, this.usedCells * 4);
    this.pages[page] = this.usedCells;
    this.usedCells += PAGE_CELLS;
  }
}

function grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}
