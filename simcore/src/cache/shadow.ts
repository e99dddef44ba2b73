import type { StateVisitor } from '../timing/state';
import { NO_LINE } from './cache';
import { NODE, type LineTable } from './line-table';

/** A node's cells. A node is named by the index of its first. */
const OLDER = 0;
const NEWER = 1;
const LINE = 2;
const RECORD = 3;
const CELLS = 4;

/** Closes the ring: older than it is the most recent line, and newer the least recent. */
const HEAD = 0;

/** A fully associative LRU cache, as a ring of nodes that the line table points into. */
export class Shadow {
  private readonly nodes: Int32Array;

  constructor(
    capacity: number,
    private readonly table: LineTable,
  ) {
    const end = (capacity + 1) * CELLS;
    this.nodes = new Int32Array(end);
    for (let node = 0; node < end; node += CELLS) {
      this.nodes[node + OLDER] = (node + CELLS) % end;
      this.nodes[node + NEWER] = (node + end - CELLS) % end;
      this.nodes[node + LINE] = NO_LINE;
    }
  }

  isAt(node: number, line: number): boolean {
    return this.nodes[node + LINE] === line;
  }

  promote(node: number): void {
    const { nodes } = this;
    const newest = nodes[HEAD + OLDER];
    if (newest === node) return;
    const older = nodes[node + OLDER];
    const newer = nodes[node + NEWER];
    nodes[older + NEWER] = newer;
    nodes[newer + OLDER] = older;
    nodes[node + OLDER] = newest;
    nodes[node + NEWER] = HEAD;
    nodes[newest + NEWER] = node;
    nodes[HEAD + OLDER] = node;
  }

  /** Puts a line in place of the least recent one, and returns its node. */
  insert(line: number, record: number): number {
    const { nodes } = this;
    const { cells } = this.table;
    const node = nodes[HEAD + NEWER];
    if (nodes[node + LINE] !== NO_LINE) cells[nodes[node + RECORD] + NODE] = 0;
    nodes[node + LINE] = line;
    nodes[node + RECORD] = record;
    cells[record + NODE] = node;
    this.promote(node);
    return node;
  }

  /** Empties a node and makes it the next to be used. */
  remove(node: number): void {
    const { nodes } = this;
    this.table.cells[nodes[node + RECORD] + NODE] = 0;
    nodes[node + LINE] = NO_LINE;
    nodes[nodes[node + OLDER] + NEWER] = nodes[node + NEWER];
    nodes[nodes[node + NEWER] + OLDER] = nodes[node + OLDER];
    const oldest = nodes[HEAD + NEWER];
    nodes[node + OLDER] = HEAD;
    nodes[node + NEWER] = oldest;
    nodes[oldest + OLDER] = node;
    nodes[HEAD + NEWER] = node;
  }

  visit(visitor: StateVisitor, lineShift: number): void {
    const { nodes, table } = this;
    const moved: number[] = [];
    let node = nodes[HEAD + OLDER];
    for (; nodes[node + LINE] !== NO_LINE; node = nodes[node + OLDER]) {
      const line = visitor.line(nodes[node + LINE], lineShift);
      if (line === nodes[node + LINE]) continue;
      table.cells[nodes[node + RECORD] + NODE] = 0;
      nodes[node + LINE] = line;
      moved.push(node);
    }
    visitor.value(NO_LINE);
    // Only now, since one line may have moved to where another was.
    for (node of moved) {
      const record = table.recordOf(nodes[node + LINE]);
      nodes[node + RECORD] = record;
      table.cells[record + NODE] = node;
    }
  }
}
