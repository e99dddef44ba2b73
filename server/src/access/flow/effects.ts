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

/** What an access is known by: a load or store keeps its shape when it is moved. */
export type Access = Shape | Statement;

export function accessOf(statement: Statement): Access {
  return statement.op === 'load' || statement.op === 'store' ? statement.shape : statement;
}

const NOTHING: Cell[] = [];

/** Which memory statements and functions may read and write, and which functions they may call. */
export class Effects {
  private readonly cells = new Map<Target, Map<string, Cell>>();
  private readonly aliases = new Map<Cell, Cell[]>();
  private readonly overlapping = new Map<Cell[], Cell[]>();
  /** A pointer to any of a hundred widgets gives every access through it the same long list. */
  private readonly lists = new Map<string | number, Cell[]>();
  private cellCount = 0;
  private readonly byShape = new Map<Access, Cell[]>();
  private readonly blocks = new Map<Access, { read: Cell[]; written: Cell[] }>();
  private readonly callees = new Map<Value, SymbolId[]>();
  private readonly calleesByFunction = new Map<SymbolId, Set<SymbolId>>();
  private readonly callers = new Map<SymbolId, SymbolId[]>();
  private readonly written = new Map<SymbolId, Set<Cell>>();

  constructor(routines: ReadonlyMap<SymbolId, Routine>, pointsTo: PointsTo) {
    for (const routine of routines.values()) this.survey(routine, pointsTo);
    this.includeCallees();
  }

  readBy(statement: Statement): Cell[] {
    return statement.op === 'load' || statement.op === 'copy'
      ? this.readAt(accessOf(statement))
      : NOTHING;
  }

  /** For a call, all that the callees may write. */
  writtenBy(statement: Statement): Cell[] {
    if (statement.op === 'call')
      return this.calleesOf(statement).flatMap((id) => [...this.writtenByFunction(id)]);
    return isWrite(statement) ? this.writtenAt(accessOf(statement)) : NOTHING;
  }

  writtenAt(access: Access): Cell[] {
    return this.byShape.get(access) ?? this.blocks.get(access)?.written ?? NOTHING;
  }

  /** Callees included; the frames that end with the call are not. */
  writtenByFunction(id: SymbolId): ReadonlySet<Cell> {
    return this.written.get(id) ?? new Set();
  }

  calleesOf(call: Pick<Call, 'target'>): SymbolId[] {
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
    return this.aliasesOfAll(this.readBy(statement));
  }

  reachedAt(access: Access): Cell[] {
    return this.aliasesOfAll(this.readAt(access));
  }

  private readAt(access: Access): Cell[] {
    return this.byShape.get(access) ?? this.blocks.get(access)?.read ?? NOTHING;
  }

  private aliasesOfAll(read: Cell[]): Cell[] {
    let reached = this.overlapping.get(read);
    if (!reached) {
      reached = [];
      for (const cell of read) for (const alias of this.aliasesOf(cell)) reached.push(alias);
      // Every cell is its own alias, and most have no other.
      if (reached.length === read.length) reached = read;
      this.overlapping.set(read, reached);
    }
    return reached;
  }

  /** The cells that may share a byte with this one, itself included. */
  private aliasesOf(cell: Cell): Cell[] {
    if (this.cells.get(cell.target)?.size === 1) return [cell];
    let aliases = this.aliases.get(cell);
    if (!aliases) {
      const parts = [...(this.cells.get(cell.target)?.values() ?? [])];
      this.aliases.set(cell, (aliases = parts.filter((other) => mayOverlap(cell, other))));
    }
    return aliases;
  }

  private survey({ id, body }: Routine, pointsTo: PointsTo): void {
    const [written, callees] = [new Set<Cell>(), new Set<SymbolId>()];
    const cellsAt = (address: Value, access?: Load | Store): Cell[] => {
      const part = partOf(access);
      return this.shared(
        pointsTo.targetsOf(id, address).map((target) => this.cellOf(target, part)),
      );
    };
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
    const key = cells.length === 1 ? cells[0].number : cells.map(({ number }) => number).join();
    const known = this.lists.get(key);
    if (!known) this.lists.set(key, cells);
    return known ?? cells;
  }

  private cellOf(target: Target, { key, member, size, float }: Part): Cell {
    let cells = this.cells.get(target);
    if (!cells) this.cells.set(target, (cells = new Map()));
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { number: this.cellCount++, target, member, size, float }));
    return cell;
  }
}

type Part = Pick<Cell, 'member' | 'size' | 'float'> & { key: string };

function partOf(access: Load | Store | undefined): Part {
  const member = access?.shape.member;
  const size = access ? SCALARS[access.type].bytes : 0;
  const float = access ? isFloat(access.type) : false;
  return { member, size, float, key: `${size} ${float} ${member?.offset} ${member?.record}` };
}

export function isWrite({ op }: Statement): boolean {
  return op === 'store' || op === 'copy' || op === 'fill';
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
