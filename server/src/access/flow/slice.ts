import type { Call, Routine, Value } from '#simcore/program/program';
import { forEachStatement } from '#simcore/program/statements';
import type { SymbolId } from '../../c/model';
import { areAlike } from '../alike';
import { Recent } from '../recent';
import { isPackedRoutine, storedRoutine } from '../stored-routine';
import { accessOf, isWrite, type Access, type Cell, type Effects } from './effects';
import { isStateful, sliceRoutine, type Demands, type Wanted } from './slicer';

export interface Slice {
  routines: Map<SymbolId, Routine>;
  /** The memory whose values decide some address or branch. */
  needed: ReadonlySet<Cell>;
}

/** Where a routine meets the rest of the program, and its slices by what was wanted there. */
interface Outline {
  writes: Access[];
  calls: { target: Value; arguments: number }[];
  isStateful: boolean;
  demands: Recent<Demands>;
  slices: Recent<Routine>;
}

/** A slice grows in a few steps, which the next analysis mostly takes again. */
const STEPS_KEPT = 12;
/** One for the usual model, one for that with selectors, and one for a fix that is being tried. */
const SLICES_KEPT = 3;

const outlines = new WeakMap<Routine, Outline>();

/** Drops every computation on which no address, trip count or branch depends. */
export function slice(
  routines: ReadonlyMap<SymbolId, Routine>,
  effects: Effects,
  poll: () => void,
): Slice {
  const needs = new Needs(routines, effects);
  for (const id of needs.pending) {
    needs.pending.delete(id);
    const routine = routines.get(id);
    if (!routine) continue;
    const [outline, wanted] = [outlineOf(routine), needs.wantedOf(id)];
    const demands = outline.demands.get(keyOf(outline, wanted), () => {
      poll();
      return sliceRoutine(routine, wanted).demands;
    });
    needs.meet(id, demands);
  }
  // Only now is it settled which loops leave needed values behind.
  needs.settle();
  const sliced = new Map<SymbolId, Routine>();
  for (const [id, routine] of routines)
    sliced.set(id, keptSlice(routine, needs.wantedOf(id), poll));
  return { routines: sliced, needed: needs.cells };
}

/** What is derived from a routine is kept by its identity, so an equal slice stays the same object. */
function keptSlice(routine: Routine, wanted: Wanted, poll: () => void): Routine {
  const outline = outlineOf(routine);
  return outline.slices.get(keyOf(outline, wanted), () => {
    poll();
    const { sliced } = sliceRoutine(routine, wanted);
    const equal = outline.slices.find((earlier) => areAlike(earlier, sliced));
    return equal ?? storedRoutine(sliced, isPackedRoutine(routine));
  });
}

function outlineOf(routine: Routine): Outline {
  const known = outlines.get(routine);
  if (known) return known;
  const [writes, calls] = [new Set<Access>(), new Map<Value, number>()];
  let stateful = false;
  forEachStatement(routine.body, (statement) => {
    if (statement.op === 'call') calls.set(statement.target, statement.arguments.length);
    if (isWrite(statement)) writes.add(accessOf(statement));
    stateful ||= isStateful(statement);
  });
  const outline: Outline = {
    writes: [...writes],
    calls: [...calls].map(([target, count]) => ({ target, arguments: count })),
    isStateful: stateful,
    demands: new Recent(STEPS_KEPT),
    slices: new Recent(SLICES_KEPT),
  };
  outlines.set(routine, outline);
  return outline;
}

/** Every answer that the slicer could get. */
function keyOf({ writes, calls, isStateful }: Outline, wanted: Wanted): string {
  const answers = [wanted.result, isStateful && wanted.random];
  for (const access of writes) answers.push(wanted.write(access));
  for (const call of calls) {
    answers.push(wanted.aftermath(call));
    for (let index = 0; index < call.arguments; index++) answers.push(wanted.argument(call, index));
  }
  return answers.map(Number).join('');
}

/** What functions need from each other. A function is pending while its slice may have to grow. */
class Needs {
  readonly cells = new Set<Cell>();
  readonly pending: Set<SymbolId>;
  private readonly parameters = new Map<SymbolId, Set<number>>();
  private readonly results = new Set<SymbolId>();
  private needsRandom = false;
  private readonly neededLists = new Set<Cell[]>();
  private readonly writers = new Map<Cell, Set<SymbolId>>();
  private readonly callers = new Map<SymbolId, Set<SymbolId>>();
  /** The functions that leave something needed behind. Empty until `settle`. */
  private readonly lasting = new Set<SymbolId>();

  constructor(
    private readonly routines: ReadonlyMap<SymbolId, Routine>,
    private readonly effects: Effects,
  ) {
    this.pending = new Set(routines.keys());
    for (const [id, routine] of routines) {
      const { writes, calls } = outlineOf(routine);
      for (const call of calls)
        for (const callee of effects.calleesOf(call)) addTo(this.callers, callee, id);
      for (const cells of new Set(writes.map((access) => effects.writtenAt(access))))
        for (const cell of cells) addTo(this.writers, cell, id);
    }
  }

  wantedOf(id: SymbolId): Wanted {
    const calleesOf = (call: Pick<Call, 'target'>): SymbolId[] => this.effects.calleesOf(call);
    return {
      result: this.results.has(id),
      random: this.needsRandom,
      write: (access) => this.effects.writtenAt(access).some((cell) => this.cells.has(cell)),
      argument: (call, index) => calleesOf(call).some((it) => this.parameters.get(it)?.has(index)),
      aftermath: (call) => calleesOf(call).some((callee) => this.lasting.has(callee)),
    };
  }

  meet(id: SymbolId, { reads, results, parameters, random }: Demands): void {
    this.needsRandom ||= random;
    for (const access of reads) this.needValues(this.effects.reachedAt(access));
    for (const target of results)
      for (const callee of this.effects.calleesOf({ target })) this.needResult(callee);
    for (const index of parameters) {
      if (!addTo(this.parameters, id, index)) continue;
      for (const caller of this.callers.get(id) ?? []) this.pending.add(caller);
    }
  }

  settle(): void {
    const { lasting, effects } = this;
    for (const [id, routine] of this.routines) if (outlineOf(routine).isStateful) lasting.add(id);
    for (const id of lasting) for (const caller of this.callers.get(id) ?? []) lasting.add(caller);
    for (const id of this.routines.keys()) {
      if (!lasting.has(id) && this.needsAny(effects.writtenByFunction(id))) lasting.add(id);
    }
  }

  private needsAny(cells: Iterable<Cell>): boolean {
    for (const cell of cells) if (this.cells.has(cell)) return true;
    return false;
  }

  private needValues(cells: Cell[]): void {
    if (this.neededLists.has(cells)) return;
    this.neededLists.add(cells);
    for (const cell of cells) {
      if (this.cells.has(cell)) continue;
      this.cells.add(cell);
      for (const writer of this.writers.get(cell) ?? []) this.pending.add(writer);
    }
  }

  private needResult(id: SymbolId): void {
    if (!this.results.has(id)) this.pending.add(id);
    this.results.add(id);
  }
}

/** False if it was there already. */
function addTo<Key, Member>(sets: Map<Key, Set<Member>>, key: Key, member: Member): boolean {
  let set = sets.get(key);
  if (!set) sets.set(key, (set = new Set()));
  return set.size < set.add(member).size;
}
