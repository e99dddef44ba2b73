import type { StateVisitor } from '../timing/state';
import { NO_LINE } from './cache';
import { Cell, type LineTable } from './line-table';

/** A node's cells. A node is named by the index of its first. */
const enum Node {
  older,
  newer,
  line,
  record,
  cells,
}

const enum Ring {
  /** Closes the ring: older than it is the most recent line, and newer the least recent. */
  head = 0,
}

/** A fully associative LRU cache, as a ring of nodes that the line table points into. */
export class Shadow {
  private readonly nodes: Int32Array;

  constructor(
    capacity: number,
    private readonly table: LineTable,
  ) {
    const end = (capacity + 1) * Node.cells;
    this.nodes = new Int32Array(end);
    for (let node = 0; node < end; node += Node.cells) {
      this.nodes[node + Node.older] = (node + Node.cells) % end;
      this.nodes[node + Node.newer] = (node + end - Node.cells) % end;
      this.nodes[node + Node.line] = NO_LINE;
    }
  }

  get newestLine(): number {
    return this.nodes[this.nodes[Ring.head + Node.older] + Node.line];
  }

  /** Makes a line the most recent, if `node` still holds it. */
  refresh(node: number, line: number): boolean {
    if (this.nodes[node + Node.line] !== line) return false;
    this.promote(node);
    return true;
  }

  promote(node: number): void {
    const { nodes } = this;
    const newest = nodes[Ring.head + Node.older];
    if (newest === node) return;
    const older = nodes[node + Node.older];
    const newer = nodes[node + Node.newer];
    nodes[older + Node.newer] = newer;
    nodes[newer + Node.older] = older;
    nodes[node + Node.older] = newest;
    nodes[node + Node.newer] = Ring.head;
    nodes[newest + Node.newer] = node;
    nodes[Ring.head + Node.older] = node;
  }

  /** Puts a line in place of the least recent one, and returns its node. */
  insert(line: number, record: number): number {
    const { nodes } = this;
    const { cells } = this.table;
    const node = nodes[Ring.head + Node.newer];
    // An empty node has record 0, which is blank anyway.
    cells[nodes[node + Node.record] + Cell.node] = 0;
    nodes[node + Node.line] = line;
    nodes[node + Node.record] = record;
    cells[record + Cell.node] = node;
    this.promote(node);
    return node;
  }

  /** Empties a node and makes it the next to be used. */
  remove(node: number): void {
    const { nodes } = this;
    this.table.cells[nodes[node + Node.record] + Cell.node] = 0;
    nodes[node + Node.line] = NO_LINE;
    nodes[node + Node.record] = 0;
    nodes[nodes[node + Node.older] + Node.newer] = nodes[node + Node.newer];
    nodes[nodes[node + Node.newer] + Node.older] = nodes[node + Node.older];
    const oldest = nodes[Ring.head + Node.newer];
    nodes[node + Node.older] = Ring.head;
    nodes[node + Node.newer] = oldest;
    nodes[oldest + Node.older] = node;
    nodes[Ring.head + Node.newer] = node;
  }

  visit(visitor: StateVisitor, lineShift: number): void {
    const { nodes, table } = this;
    const moved: number[] = [];
    let node = nodes[Ring.head + Node.older];
    for (; nodes[node + Node.line] !== NO_LINE; node = nodes[node + Node.older]) {
      const line = visitor.line(nodes[node + Node.line], lineShift);
      if (line === nodes[node + Node.line]) continue;
      table.cells[nodes[node + Node.record] + Cell.node] = 0;
      nodes[node + Node.line] = line;
      moved.push(node);
    }
    visitor.value(NO_LINE);
    // Only now, since one line may have moved to where another was.
    for (node of moved) {
      const record = table.recordOf(nodes[node + Node.line]);
      nodes[node + Node.record] = record;
      table.cells[record + Cell.node] = node;
    }
  }
}
