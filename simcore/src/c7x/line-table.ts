/** A record's cells. A history is opaque here; 0 means never seen. */
export enum Cell {
  history,
  node,
  perRecord,
}

const PAGE_BITS = 10;
const PAGE_MASK = (1 << PAGE_BITS) - 1;
const PAGE_CELLS = Cell.perRecord << PAGE_BITS;

/** A record for every line number of `bits` bits, in pages made on demand. */
export class LineTable {
  /** Page 0 stays blank, and stands for all pages that do not exist. */
  cells = new Int32Array(4 * PAGE_CELLS);
  private usedCells = PAGE_CELLS;
  private readonly pages: Int32Array;

  constructor(bits: number) {
    this.pages = new Int32Array(2 ** (bits - PAGE_BITS));
  }

  /** Where the record is in `cells`. It may be the blank one, which must stay zero. */
  find(line: number): number {
    return this.pages[line >> PAGE_BITS] + (line & PAGE_MASK) * Cell.perRecord;
  }

  /** May replace `cells`. */
  recordOf(line: number): number {
    if (this.pages[line >> PAGE_BITS] === 0) this.addPage(line >> PAGE_BITS);
    return this.find(line);
  }

  private addPage(page: number): void {
    if (this.usedCells === this.cells.length) {
      // Room that is never written costs no memory, so growing fourfold only saves copies.
      const larger = new Int32Array(4 * this.usedCells);
      larger.set(this.cells);
      this.cells = larger;
    }
    this.pages[page] = this.usedCells;
    this.usedCells += PAGE_CELLS;
  }
}
