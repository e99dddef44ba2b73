import { Cell, type LineTable } from './line-table';

/** A node's cells. A node is named by the index of its first. */
const enum Node {
  older,
  newer,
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
    }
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

  /** Puts a line in place of the least recent one. */
  insert(record: number): void {
    const { nodes } = this;
    const { cells } = this.table;
    const node = nodes[Ring.head + Node.newer];
    // An empty node has record 0, which is blank anyway.
    cells[nodes[node + Node.record] + Cell.node] = 0;
    nodes[node + Node.record] = record;
    cells[record + Cell.node] = node;
    this.promote(node);
  }

  /** Empties a node and makes it the next to be used. */
  remove(node: number): void {
    const { nodes } = this;
    this.table.cells[nodes[node + Node.record] + Cell.node] = 0;
    nodes[node + Node.record] = 0;
    nodes[nodes[node + Node.older] + Node.newer] = nodes[node + Node.newer];
    nodes[nodes[node + Node.newer] + Node.older] = nodes[node + Node.older];
    const oldest = nodes[Ring.head + Node.newer];
    nodes[node + Node.older] = Ring.head;
    nodes[node + Node.newer] = oldest;
    nodes[oldest + Node.older] = node;
    nodes[Ring.head + Node.newer] = node;
  }
}
