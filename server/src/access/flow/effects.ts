import { isFloat, SCALARS } from '#simcore/program/arithmetic';
import type { Call, Load, Routine, Shape, Statement, Store, Value } from '#simcore/program/program';
import { forEachStatement } from '#simcore/program/statements';
import type { SymbolId } from '../../c/model';
import type { PointsTo, Target } from './points-to';

/** A part of an object, as far as the source tells parts apart. */
export interface Cell {
  number: number;
  target: Target;
  member?: Shape['member'];
  /** 0 for bytes of no particular type. */
  size: number;
  float: boolean;
}

/** Which memory statements and functions may read and write, and which functions they may call. */
export class Effects {
  private readonly cells = new Map<Target, Map<string, Cell>>();
  private readonly overlapping = new WeakMap<Cell[], Cell[]>();
  /** A pointer to any of a hundred widgets gives every access through it the same long list. */
  private readonly lists = new Map<string, Cell[]>();
  private cellCount = 0;
  /** A load or store keeps its shape when it is moved, so that is its key. */
  private readonly byShape = new Map<Shape, Cell[]>();
  private readonly blocks = new Map<Statement, { read: Cell[]; written: Cell[] }>();
  private readonly callees = new Map<Value, SymbolId[]>();
  private readonly calleesByFunction = new Map<SymbolId, Set<SymbolId>>();
  private readonly callers = new Map<SymbolId, SymbolId[]>();
  private readonly written = new Map<SymbolId, Set<Cell>>();

  constructor(routines: ReadonlyMap<SymbolId, Routine>, pointsTo: PointsTo) {
    for (const routine of routines.values()) this.survey(routine, pointsTo);
    this.includeCallees();
  }

  readBy(statement: Statement): Cell[] {
    if (statement.op === 'load') return this.byShape.get(statement.shape) ?? [];
    return this.blocks.get(statement)?.read ?? [];
  }

  /** For a call, all that the callees may write. */
  writtenBy(statement: Statement): Cell[] {
    if (statement.op === 'store') return this.byShape.get(statement.shape) ?? [];
    if (statement.op === 'call')
      return this.calleesOf(statement).flatMap((id) => [...this.writtenByFunction(id)]);
    return this.blocks.get(statement)?.written ?? [];
  }

  /** Callees included; the frames that end with the call are not. */
  writtenByFunction(id: SymbolId): ReadonlySet<Cell> {
    return this.written.get(id) ?? new Set();
  }

  calleesOf(call: Call): SymbolId[] {
    return this.callees.get(call.target) ?? [];
  }

  calleesOfFunction(id: SymbolId): ReadonlySet<SymbolId> {
    return this.calleesByFunction.get(id) ?? new Set();
  }

  /** These functions, and all that may call one of them, however indirectly. */
  withCallers(ids: Iterable<SymbolId>): Set<SymbolId> {
    const found = new Set(ids);
    for (const id of found) for (const caller of this.callers.get(id) ?? []) found.add(caller);
    return found;
  }

  /** The cells that may share a byte with what a statement reads. Equal lists are one list. */
  reachedBy(statement: Statement): Cell[] {
    const read = this.readBy(statement);
    let reached = this.overlapping.get(read);
    if (!reached) {
      reached = read.flatMap((cell) => this.aliasesOf(cell));
      this.overlapping.set(read, reached);
    }
    return reached;
  }

  /** The cells that may share a byte with this one, itself included. */
  private aliasesOf(cell: Cell): Cell[] {
    return [...(this.cells.get(cell.target)?.values() ?? [])].filter((other) =>
      mayOverlap(cell, other),
    );
  }

  private survey({ id, body }: Routine, pointsTo: PointsTo): void {
    const [written, callees] = [new Set<Cell>(), new Set<SymbolId>()];
    const cellsAt = (address: Value, access?: Load | Store): Cell[] =>
      this.shared(pointsTo.targetsOf(id, address).map((target) => this.cellOf(target, access)));
    forEachStatement(body, (statement) => {
      if (statement.op === 'call') {
        this.callees.set(statement.target, pointsTo.calleesOf(id, statement));
        for (const callee of this.calleesOf(statement)) callees.add(callee);
        return;
      }
      if (statement.op === 'load' || statement.op === 'store') {
        this.byShape.set(statement.shape, cellsAt(statement.address, statement));
      } else if (statement.op === 'copy' || statement.op === 'fill') {
        const read = statement.op === 'copy' ? cellsAt(statement.from) : [];
        this.blocks.set(statement, { read, written: cellsAt(statement.to) });
      }
      for (const cell of this.writtenBy(statement)) if (!isFrameOf(cell, id)) written.add(cell);
    });
    this.written.set(id, written);
    this.calleesByFunction.set(id, callees);
  }

  private includeCallees(): void {
    const { callers } = this;
    for (const [id, callees] of this.calleesByFunction) {
      for (const callee of callees) {
        const known = callers.get(callee);
        if (known) known.push(id);
        else callers.set(callee, [id]);
      }
    }
    const pending = [...this.written].flatMap(([id, cells]) =>
      [...cells].map((cell) => ({ id, cell })),
    );
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { cell } = next;
      for (const id of callers.get(next.id) ?? []) {
        const written = this.written.get(id);
        if (!written || written.has(cell) || isFrameOf(cell, id)) continue;
        written.add(cell);
        pending.push({ id, cell });
      }
    }
  }

  private shared(cells: Cell[]): Cell[] {
    const key = cells.map(({ number }) => number).join();
    const known = this.lists.get(key);
    if (!known) this.lists.set(key, cells);
    return known ?? cells;
  }

  private cellOf(target: Target, access: Load | Store | undefined): Cell {
    const member = access?.shape.member;
    const size = access ? SCALARS[access.type].bytes : 0;
    const float = access ? isFloat(access.type) : false;
    const key = `${size} ${float} ${member?.offset} ${member?.record}`;
    let cells = this.cells.get(target);
    if (!cells) this.cells.set(target, (cells = new Map()));
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { number: this.cellCount++, target, member, size, float }));
    return cell;
  }
}

function isFrameOf({ target }: Cell, id: SymbolId): boolean {
  return target.kind === 'frame' && target.owner === id;
}

/** Plain arrays are often read in another width than they were written in; members are not. */
function mayOverlap(left: Cell, right: Cell): boolean {
  if (left.member && right.member && left.member.record === right.member.record) {
    return left.member.offset === right.member.offset;
  }
  const isUntyped = (cell: Cell): boolean => cell.size <= 1 && !cell.member;
  if (isUntyped(left) || isUntyped(right) || (!left.member && !right.member)) return true;
  return left.size === right.size && left.float === right.float;
}
