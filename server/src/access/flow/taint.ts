import type { AccessProgram, Routine, Statement, Value } from '#simcore/program/program';
import type { GuessKind } from '#simcore/program/run';
import type { Service } from '#simcore/program/service';
import { assignedIn, listsOf } from '#simcore/program/statements';
import { forEachPart } from '#simcore/program/values';
import type { SymbolId } from '../../c/model';
import type { Cell, Effects } from './effects';

export interface Origin {
  function: SymbolId;
  site: number;
  kind: GuessKind;
}

/**
 * A set of guesses. Bit 2n is set where guess n decides a value, bit 2n + 1 where it only decides
 * whether code is reached.
 */
export type Taint = bigint;

/** Variables by number, and global scalars just stored by id. */
type Taints = Map<number | SymbolId, Taint>;

interface FunctionTaints {
  own: Map<number, Taint>;
  sites: Map<number, Taint>;
  parameters: Taint[];
  reach: Taint;
  result: Taint;
}

/** Follows guesses forwards through a sliced program, to every site whose figures rest on them. */
export class TaintFlow {
  private readonly functions = new Map<SymbolId, FunctionTaints>();
  private readonly memory = new Map<Cell, Taint>();
  private readonly readFrom = new Map<Cell[], Taint>();
  private readonly writtenTo = new Map<Cell[], Taint>();
  private readonly decidingBits: Taint;
  private readonly streams = new Map<string, Taint>();
  private readonly carried = new Map<Statement, Map<number, Taint>>();
  private hasGrown = true;
  private current: FunctionTaints = newFunctionTaints();
  private exits = new Map<number, Taints>();

  constructor(
    program: AccessProgram,
    origins: Origin[],
    private readonly effects: Effects,
  ) {
    this.decidingBits = (4n ** BigInt(origins.length) - 1n) / 3n;
    origins.forEach(({ function: id, site, kind }, index) => {
      const { own } = this.of(id);
      const onlyReaches = kind === 'endless' || kind === 'stated' || kind === 'callee';
      own.set(site, (own.get(site) ?? 0n) | (1n << BigInt(2 * index + Number(onlyReaches))));
    });
    while (this.hasGrown) {
      this.hasGrown = false;
      for (const routine of program.functions) this.routine(routine);
    }
  }

  /** By function and site. */
  get siteTaints(): Map<SymbolId, Map<number, Taint>> {
    const result = new Map<SymbolId, Map<number, Taint>>();
    for (const [id, { own, sites }] of this.functions) {
      const taints = new Map(sites);
      for (const [site, taint] of own) taints.set(site, (taints.get(site) ?? 0n) | taint);
      result.set(id, taints);
    }
    return result;
  }

  private routine({ id, body }: Routine): void {
    this.current = this.of(id);
    this.exits = new Map();
    this.mark(0, this.current.reach);
    this.list(body, new Map(this.current.parameters.entries()), this.current.reach);
  }

  private list(list: Statement[], taints: Taints, reach: Taint): void {
    for (const statement of list) this.statement(statement, taints, reach);
  }

  private statement(statement: Statement, taints: Taints, reach: Taint): void {
    const of = (...values: Value[]): Taint =>
      values.reduce((taint, value) => taint | this.value(value, taints), 0n);
    const own = 'site' in statement ? (this.current.own.get(statement.site) ?? 0n) : 0n;
    const add = (index: number, taint: Taint): void =>
      assign(taints, index, (taints.get(index) ?? 0n) | taint);
    switch (statement.op) {
      case 'set':
        return assign(taints, statement.variable, of(statement.value));
      case 'suppose':
        return add(statement.variable, own);
      case 'load': {
        const stored =
          statement.address.op === 'symbol' ? taints.get(statement.address.id) : undefined;
        return assign(
          taints,
          statement.variable,
          of(statement.address) | (stored ?? this.read(statement)),
        );
      }
      case 'store':
        if (statement.address.op === 'symbol')
          taints.set(statement.address.id, of(statement.value));
        return this.write(statement, of(statement.address, statement.value) | reach);
      case 'copy':
        return this.write(
          statement,
          of(statement.to, statement.from, statement.bytes) | this.read(statement) | reach,
        );
      case 'fill':
        return this.write(statement, of(statement.to, statement.byte, statement.bytes) | reach);
      case 'touch':
        return this.mark(statement.site, of(statement.address) | reach);
      case 'stream':
        for (const { site, start, stride } of statement.accesses)
          this.mark(site, of(start, stride, statement.iterations) | reach);
        return;
      case 'count':
        return this.mark(statement.site, of(statement.amount) | reach);
      case 'trips':
        for (const { variable } of statement.implies) add(variable, own);
        return assign(taints, statement.variable, of(statement.count) | own);
      case 'service': {
        const given = this.throughStream(statement.service, of(...statement.arguments) | own);
        if (statement.result !== undefined) taints.set(statement.result, given);
        return this.mark(statement.site, given | reach);
      }
      case 'call':
        return this.call(statement, taints, reach);
      case 'return':
        this.current.result = this.grown(
          this.current.result,
          (statement.value ? of(statement.value) : 0n) | (reach & ~this.current.reach),
        );
        return;
      case 'exit': {
        const earlier = this.exits.get(statement.label);
        if (earlier) return join(earlier, taints);
        return void this.exits.set(statement.label, new Map(taints));
      }
      case 'block': {
        this.list(statement.body, taints, reach);
        const exited = this.exits.get(statement.label);
        return exited && join(taints, exited);
      }
      case 'if':
      case 'loop':
      case 'repeat':
        return this.control(statement, taints, reach, own);
    }
  }

  /** What a stream was opened with decides every later use of it. */
  private throughStream(service: Service, given: Taint): Taint {
    if (service.kind !== 'c7x' || !('unit' in service)) return given;
    const opened = this.streams.get(service.unit) ?? 0n;
    if (service.does !== 'open') return given | opened;
    this.streams.set(service.unit, this.grown(opened, given));
    return given;
  }

  private control(
    statement: Extract<Statement, { op: 'if' | 'loop' | 'repeat' }>,
    taints: Taints,
    reach: Taint,
    own: Taint,
  ): void {
    const deciding = statement.op === 'repeat' ? statement.trips : statement.test;
    const decision = (): Taint => own | (deciding ? this.value(deciding, taints) : 0n);
    const lists = listsOf(statement);
    if (statement.op === 'if') {
      const inside = reach | this.weakened(decision());
      const other = new Map(taints);
      this.list(statement.then, taints, inside);
      this.list(statement.otherwise, other, inside);
      join(taints, other);
    } else {
      // What this pass leaves is there at the start of the next, when the flow comes round again.
      const carried = this.carried.get(statement) ?? new Map<number, Taint>();
      this.carried.set(statement, carried);
      for (const [index, taint] of carried) taints.set(index, (taints.get(index) ?? 0n) | taint);
      const inside = new Map(taints);
      for (const list of lists) this.list(list, inside, reach | this.weakened(decision()));
      for (const [key, taint] of inside) {
        if (typeof key === 'number' && taint !== 0n)
          carried.set(key, this.grown(carried.get(key) ?? 0n, taint));
      }
      join(taints, inside);
    }
    const taint = decision();
    this.mark(statement.site, taint | reach);
    if (taint === 0n) return;
    for (const index of assignedIn(lists.flat()))
      taints.set(index, (taints.get(index) ?? 0n) | taint);
  }

  private call(call: Extract<Statement, { op: 'call' }>, taints: Taints, reach: Taint): void {
    const inside = reach | this.weakened(this.value(call.target, taints));
    let result = 0n;
    for (const callee of this.effects.calleesOf(call).map((id) => this.of(id))) {
      call.arguments.forEach((value, index) => {
        callee.parameters[index] = this.grown(
          callee.parameters[index] ?? 0n,
          this.value(value, taints),
        );
      });
      callee.reach = this.grown(callee.reach, inside);
      result |= callee.result;
    }
    this.mark(call.site, inside);
    for (const key of taints.keys()) if (typeof key === 'string') taints.delete(key);
    if (call.result !== undefined) assign(taints, call.result, result);
  }

  private value(value: Value, taints: Taints): Taint {
    let taint = 0n;
    forEachPart(value, (part) => {
      if (part.op === 'variable') taint |= taints.get(part.index) ?? 0n;
      if (part.op === 'offset' && part.site !== undefined)
        taint |= this.current.own.get(part.site) ?? 0n;
    });
    return taint;
  }

  private read(statement: Statement): Taint {
    const cells = this.effects.reachedBy(statement);
    const taint =
      this.readFrom.get(cells) ??
      cells.reduce((sum, cell) => sum | (this.memory.get(cell) ?? 0n), 0n);
    this.readFrom.set(cells, taint);
    return taint;
  }

  private write(statement: Statement, taint: Taint): void {
    const cells = this.effects.writtenBy(statement);
    const earlier = this.writtenTo.get(cells) ?? 0n;
    if ((earlier | taint) === earlier) return;
    this.writtenTo.set(cells, this.grown(earlier, taint));
    for (const cell of cells) this.memory.set(cell, (this.memory.get(cell) ?? 0n) | taint);
    this.readFrom.clear();
  }

  private mark(site: number, taint: Taint): void {
    if (taint !== 0n) this.current.sites.set(site, (this.current.sites.get(site) ?? 0n) | taint);
  }

  private weakened(taint: Taint): Taint {
    return ((taint & this.decidingBits) << 1n) | (taint & ~this.decidingBits);
  }

  private grown(taint: Taint, more: Taint): Taint {
    this.hasGrown ||= (taint | more) !== taint;
    return taint | more;
  }

  private of(id: SymbolId): FunctionTaints {
    let taints = this.functions.get(id);
    if (!taints) this.functions.set(id, (taints = newFunctionTaints()));
    return taints;
  }
}

function newFunctionTaints(): FunctionTaints {
  return { own: new Map(), sites: new Map(), parameters: [], reach: 0n, result: 0n };
}

/** Where two ways meet, a global's last store is known only if both made one. */
function join(taints: Taints, other: Taints): void {
  for (const key of taints.keys())
    if (typeof key === 'string' && !other.has(key)) taints.delete(key);
  for (const [key, taint] of other) {
    const own = taints.get(key);
    if (own !== taint && (own !== undefined || typeof key === 'number'))
      taints.set(key, (own ?? 0n) | taint);
  }
}

/** Untainted variables are left out, which keeps the maps small enough to copy at each branch. */
function assign(taints: Taints, index: number, taint: Taint): void {
  if (taint === 0n) taints.delete(index);
  else taints.set(index, taint);
}
