import { isFloat } from '#simcore/program/arithmetic';
import type { Branch, Call, Load, Loop, Routine, Statement, Value } from '#simcore/program/program';
import { escapes, forEachStatement, listsOf, someStatement } from '#simcore/program/statements';
import { variablesOf } from '#simcore/program/values';
import type { CProgram, SymbolId } from '../../c/model';
import { reachableFrom, type Root } from '../entries';
import type { Cell, Effects } from './effects';

/**
 * What a function's values are for. A `gate` ends a loop or guards work, `data` picks an address or
 * is handed on, a `choice` picks one of two pieces of work, and a `result` is returned.
 */
type Purpose = 'gate' | 'data' | 'choice' | 'result';

interface Uses extends Record<Purpose, Set<number>> {
  /** The volatile loads, without those on which a loop spins. */
  loads: Load[];
  /** The loads of other scalars that pick something, in loops. */
  plain: Load[];
  calls: Call[];
}

export interface SelectorInputs {
  program: CProgram;
  routines: ReadonlyMap<SymbolId, Routine>;
  effects: Effects;
  roots: Root[];
  hasCores: boolean;
}

const usesByRoutine = new WeakMap<Routine, Uses>();

/**
 * The loads that pick a buffer, a slice or a length, and are volatile or may be changed by a handler
 * or another core. Flags are left out: whoever sets one
 * may not be in the run, and the work behind it would then never be reached.
 */
export function selectorsOf(inputs: SelectorInputs): Set<Load> {
  const { routines, effects } = inputs;
  const all = [...routines.values()].map((routine) => ({ id: routine.id, ...usesOf(routine) }));
  const tested = testedFunctions(all, effects);
  const writers = new Writers(inputs);
  const candidates = all.flatMap(({ id, loads, gate, data, choice, result }) =>
    loads.flatMap((load) => {
      const { variable } = load;
      const cells = effects.reachedBy(load);
      if (cells.every(({ target }) => target.kind === 'frame')) return [];
      if (cells.every((cell) => writers.isConstant(cell))) return { load, cells, selects: true };
      const isTested = result.has(variable) && tested.has(id);
      if (isTested || !cells.some((cell) => writers.hasAny(cell))) return [];
      if ((gate.has(variable) || load.shape.element) && !data.has(variable)) return [];
      const isOwnChoice = choice.has(variable) && cells.every((cell) => writers.areOwn(cell, id));
      return { load, cells, selects: data.has(variable) || result.has(variable) || isOwnChoice };
    }),
  );
  const selecting = new Set(candidates.flatMap(({ cells, selects }) => (selects ? cells : [])));
  const chosen = candidates.filter(({ cells }) => cells.some((cell) => selecting.has(cell)));
  const changing = all.flatMap(({ id, plain }) =>
    plain.filter((load) => effects.readBy(load).some((cell) => writers.mayBeOthers(cell, id))),
  );
  return new Set([...chosen.map(({ load }) => load), ...changing]);
}

/** The objects behind those loads whose first value holds until the program changes it. */
export function selectorObjects(loads: Iterable<Load>, inputs: SelectorInputs): Set<SymbolId> {
  const writers = new Writers(inputs);
  const lists = [...loads].map((load) =>
    load.shape.volatile ? inputs.effects.reachedBy(load) : [],
  );
  const cells = [...new Set([...new Set(lists)].flat())];
  return new Set(
    cells.flatMap((cell) =>
      cell.target.kind === 'symbol' && (writers.isConstant(cell) || writers.hasAny(cell))
        ? cell.target.id
        : [],
    ),
  );
}

class Writers {
  private readonly roots = new Map<Cell, Root[]>();
  private readonly reaches = new Map<SymbolId, Set<SymbolId>>();

  constructor(private readonly inputs: SelectorInputs) {}

  /** A `volatile const` without an initialiser is written by someone else. */
  isConstant({ target }: Cell): boolean {
    const object = target.kind === 'symbol' && this.inputs.program.objects.get(target.id);
    return Boolean(object && object.const && object.initializer);
  }

  hasAny(cell: Cell): boolean {
    return this.of(cell).length > 0;
  }

  /** Cores that run one image share what it puts in a section or at an address of its own. */
  mayBeOthers(cell: Cell, id: SymbolId): boolean {
    const { target } = cell;
    if (!this.hasAny(cell) || target.kind === 'frame' || target.kind === 'block') return false;
    if (target.kind === 'outside') return this.inputs.hasCores;
    const isPlaced = this.inputs.program.objects.get(target.id)?.section !== undefined;
    return (isPlaced && this.inputs.hasCores) || !this.areOwn(cell, id);
  }

  /** Whether the object is changed only by entries in which this function runs. */
  areOwn(cell: Cell, id: SymbolId): boolean {
    const { effects } = this.inputs;
    const runsIn = ({ function: root }: Root): boolean => {
      const reach =
        this.reaches.get(root) ?? reachableFrom(root, (each) => effects.calleesOfFunction(each));
      this.reaches.set(root, reach);
      return reach.has(id);
    };
    return cell.target.kind === 'symbol' && this.of(cell).every(runsIn);
  }

  private of(cell: Cell): Root[] {
    const { roots, effects } = this.inputs;
    const found =
      this.roots.get(cell) ??
      roots.filter((root) => effects.writtenByFunction(root.function).has(cell));
    this.roots.set(cell, found);
    return found;
  }
}

/** The functions whose result is a gate, as in `while (!is_ready())`. */
function testedFunctions(all: (Uses & { id: SymbolId })[], effects: Effects): Set<SymbolId> {
  const tested = new Set<SymbolId>();
  for (let size = -1; size < tested.size;) {
    size = tested.size;
    for (const { id, calls, gate, result } of all) {
      for (const call of calls) {
        const { result: yielded = -1 } = call;
        if (gate.has(yielded) || (result.has(yielded) && tested.has(id)))
          for (const callee of effects.calleesOf(call)) tested.add(callee);
      }
    }
  }
  return tested;
}

function usesOf(routine: Routine): Uses {
  const known = usesByRoutine.get(routine);
  if (known) return known;
  const uses: Uses = {
    ...{ gate: new Set(), data: new Set(), choice: new Set(), result: new Set() },
    ...{ loads: [], plain: [], calls: [] },
  };
  const sources = new Map<number, Set<number>>();
  noteUses(routine.body, uses, false);
  const loops: Loop[] = [];
  forEachStatement(routine.body, (each) => {
    if (each.op === 'call') uses.calls.push(each);
    if (each.op === 'loop') loops.push(each);
    if (each.op === 'load' && each.shape.volatile && !isFloat(each.type)) uses.loads.push(each);
    if (each.op === 'set')
      sources.set(each.variable, variablesOf(each.value, sources.get(each.variable)));
  });
  for (const used of [uses.gate, uses.data, uses.choice, uses.result]) addSources(used, sources);
  const picks = ({ variable, shape, type }: Load): boolean =>
    !shape.volatile &&
    !shape.element &&
    !isFloat(type) &&
    !uses.gate.has(variable) &&
    (uses.data.has(variable) || uses.choice.has(variable));
  uses.plain = [...new Set(loops.flatMap(loadsIn))].filter(picks);
  const spun = new Set(uses.loads.length > 0 ? loops.flatMap((each) => spunBy(each, sources)) : []);
  uses.loads = uses.loads.filter((load) => !spun.has(load));
  usesByRoutine.set(routine, uses);
  return uses;
}

function addSources(used: Set<number>, sources: Map<number, Set<number>>): void {
  for (const index of used) for (const source of sources.get(index) ?? []) used.add(source);
}

/** The loads in a loop that decide when it ends. */
function spunBy(loop: Loop, sources: Map<number, Set<number>>): Load[] {
  const pass = [...loop.before, ...loop.after];
  const deciding = loop.test ? variablesOf(loop.test) : new Set<number>();
  forEachStatement(escapes(pass) ? pass : [], (each) => {
    if (each.op === 'if' && escapes([each])) variablesOf(each.test, deciding);
  });
  addSources(deciding, sources);
  return loadsIn(loop).filter(({ variable }) => deciding.has(variable));
}

function loadsIn(loop: Loop): Load[] {
  const loads: Load[] = [];
  forEachStatement([loop], (each) => each.op === 'load' && loads.push(each));
  return loads;
}

function noteUses(list: Statement[], uses: Uses, isInLoop: boolean): void {
  for (const statement of list) {
    const [purpose, ...values] = useBy(statement, isInLoop) ?? [];
    for (const value of values) if (purpose) variablesOf(value, uses[purpose]);
    for (const inner of listsOf(statement))
      noteUses(inner, uses, isInLoop || statement.op === 'loop');
  }
}

function useBy(statement: Statement, isInLoop: boolean): [Purpose, ...Value[]] | undefined {
  switch (statement.op) {
    case 'touch':
      return ['data', statement.address];
    case 'call':
    case 'service':
      return ['data', ...statement.arguments];
    case 'store':
      return statement.shape.volatile || statement.shape.element
        ? undefined
        : ['data', statement.value];
    case 'return':
      return statement.value && ['result', statement.value];
    case 'loop':
      return statement.test && ['gate', statement.test];
    case 'if':
      return [isGuard(statement, isInLoop) ? 'gate' : 'choice', statement.test];
    default:
      return undefined;
  }
}

function isGuard({ then, otherwise }: Branch, isInLoop: boolean): boolean {
  const works = (arm: Statement[]): boolean =>
    someStatement(arm, ({ op }) => op === 'call' || op === 'service' || op === 'loop');
  if (works(then) && works(otherwise)) return false;
  const leaves = isInLoop ? escapes([...then, ...otherwise]) : escapes(then) !== escapes(otherwise);
  return leaves || works(then) || works(otherwise);
}
