import { allocate, release } from '../heap';
import { visitLine, visitValue } from '../warp/visitor';
import { LineRecord, LineTable } from './line-table';

export const NO_LINE = -1;

@unmanaged
export class Node {
  older: Node;
  newer: Node;
  line: i32;
  /** The blank record in an empty node. */
  record: LineRecord;
}

export function nodeOf(record: LineRecord): Node | null {
  return changetype<Node | null>(record.node);
}

/**
 * A fully associative LRU cache, as a ring of nodes that the line table points into. It is itself
 * the node that closes the ring: older than it is the most recent line, and newer the least recent.
 */
@unmanaged
export class Shadow extends Node {
  static create(capacity: i32): Shadow {
    const nodes = capacity + 1;
    const first = allocate(nodes * offsetof<Node>());
    for (let index = 0; index < nodes; index++) {
      const node = nodeAt(first, index);
      node.older = nodeAt(first, (index + 1) % nodes);
      node.newer = nodeAt(first, (index + capacity) % nodes);
      node.line = NO_LINE;
      node.record = changetype<LineRecord>(0);
    }
    return changetype<Shadow>(first);
  }

  release(capacity: i32): void {
    release(changetype<usize>(this), (capacity + 1) * offsetof<Node>());
  }

  /** @inline */
  promote(node: Node): void {
    unlink(node);
    const newest = this.older;
    node.older = newest;
    node.newer = this;
    newest.newer = node;
    this.older = node;
  }

  /** Puts a line in place of the least recent one. */
  insert(line: i32, record: LineRecord): Node {
    const node = this.newer;
    this.take(node, line, record);
    return node;
  }

  /**
   * `promote` for a line that is there and `insert` for one that is not, without a branch.
   * @inline
   */
  use(line: i32, record: LineRecord): Node {
    const known = record.node;
    const node = changetype<Node>(select(known, changetype<usize>(this.newer), known !== 0));
    this.take(node, line, record);
    return node;
  }

  /** Empties a node and makes it the next to be used. */
  remove(node: Node): void {
    node.record.node = 0;
    node.line = NO_LINE;
    node.record = changetype<LineRecord>(0);
    unlink(node);
    const oldest = this.newer;
    node.older = this;
    node.newer = oldest;
    oldest.older = node;
    this.newer = node;
  }

  visit(table: LineTable, lineShift: i32): void {
    let hasMoved = false;
    for (let node = this.older; node.line !== NO_LINE; node = node.older) {
      const line = visitLine(node.line, lineShift);
      if (line === node.line) continue;
      node.record.node = 0;
      node.line = line;
      hasMoved = true;
    }
    visitValue(NO_LINE);
    // Only now, since one line may have moved to where another was.
    for (let node = this.older; hasMoved && node.line !== NO_LINE; node = node.older) {
      node.record = table.recordOf(node.line);
      node.record.node = changetype<usize>(node);
    }
  }

  /** @inline */
  private take(node: Node, line: i32, record: LineRecord): void {
    node.record.node = 0;
    node.line = line;
    node.record = record;
    record.node = changetype<usize>(node);
    this.promote(node);
  }
}

function unlink(node: Node): void {
  const older = node.older;
  const newer = node.newer;
  older.newer = newer;
  newer.older = older;
}

function nodeAt(first: usize, index: i32): Node {
  return changetype<Node>(first + index * offsetof<Node>());
}
