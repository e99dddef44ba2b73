import type { AccessProgram, Routine, Statement, Value } from '#simcore/program/program';
import type { GuessKind } from '#simcore/program/run';
import type { Service } from '#simcore/program/service';
import { assignedIn, listsOf } from '#simcore/program/statements';
import { operandsOf } from '#simcore/program/values';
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
  /** What a pass of each loop leaves, with the loops in the order in which they are met. */
  carried: Map<number, Taint>[];
  callers: Set<FunctionTaints>;
  /** Whether anything that it reads has grown since it was last walked. */
  isDue: boolean;
}

/** Memory or a stream, and the functions that read it. */
interface Channel {
  taint: Taint;
  readers: Set<FunctionTaints>;
}

/** Follows guesses forwards through a sliced program, to every site whose figures rest on them. */
export class TaintFlow {
  private readonly functions = new Map<SymbolId, FunctionTaints>();
  private readonly memory = new Map<Cell, Taint>();
  private readonly readFrom = new Map<Cell[], Channel>();
  private readonly channelsOfCell = new Map<Cell, Channel[]>();
  private readonly writtenTo = new Map<Cell[], Taint>();
  private readonly decidingBits: Taint;
  private readonly streams = new Map<string, Channel>();
  private loopsMet = 0;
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
    const isDue = ({ id }: Routine): boolean => this.of(id).isDue;
    while (program.functions.some(isDue))
      for (const routine of program.functions) if (isDue(routine)) this.routine(routine);
  }

  /** By function and site. */
  get siteTaints(): Map<SymbolId, Map<number, Taint>> {
    const result = new Map<SymbolId, Map<number, Taint>>();
    for (const [id, { own, sites }] of this.functions) {
      if (own.size + sites.size === 0) continue;
      const taints = new Map(sites);
      for (const [site, taint] of own) taints.set(site, (taints.get(site) ?? 0n) | taint);
      result.set(id, taints);
    }
    return result;
  }

  private routine({ id, body }: Routine): void {
    this.current = this.of(id);
    this.current.isDue = false;
    this.loopsMet = 0;
    this.exits = new Map();
    this.mark(0, this.current.reach);
    const taints: Taints = new Map();
    this.current.parameters.forEach((taint, index) => assign(taints, index, taint));
    this.list(body, taints, this.current.reach);
  }

  private list(list: Statement[], taints: Taints, reach: Taint): void {
    for (const statement of list) this.statement(statement, taints, reach);
  }

  private statement(statement: Statement, taints: Taints, reach: Taint): void {
    const of = (...values: Value[]): Taint => this.values(values, taints);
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
      case 'return': {
        const { result, callers } = this.current;
        const returned = statement.value ? of(statement.value) : 0n;
        this.current.result = grown(result, returned | (reach & ~this.current.reach), callers);
        return;
      }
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
    const opened = this.streams.get(service.unit) ?? { taint: 0n, readers: new Set() };
    this.streams.set(service.unit, opened);
    if (service.does !== 'open') {
      opened.readers.add(this.current);
      return given | opened.taint;
    }
    opened.taint = grown(opened.taint, given, opened.readers);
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
      const carried = (this.current.carried[this.loopsMet++] ??= new Map());
      for (const [index, taint] of carried) taints.set(index, (taints.get(index) ?? 0n) | taint);
      const inside = new Map(taints);
      for (const list of lists) this.list(list, inside, reach | this.weakened(decision()));
      for (const [key, taint] of inside) {
        if (typeof key === 'number' && taint !== 0n)
          carried.set(key, grown(carried.get(key) ?? 0n, taint, [this.current]));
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
        callee.parameters[index] = grown(
          callee.parameters[index] ?? 0n,
          this.value(value, taints),
          [callee],
        );
      });
      callee.reach = grown(callee.reach, inside, [callee]);
      callee.callers.add(this.current);
      result |= callee.result;
    }
    this.mark(call.site, inside);
    for (const key of taints.keys()) if (typeof key === 'string') taints.delete(key);
    if (call.result !== undefined) assign(taints, call.result, result);
  }

  private values(values: Value[], taints: Taints): Taint {
    let taint = 0n;
    for (const value of values) taint = union(taint, this.value(value, taints));
    return taint;
  }

  private value(value: Value, taints: Taints): Taint {
    if (value.op === 'variable') return taints.get(value.index) ?? 0n;
    const inner = this.values(operandsOf(value), taints);
    if (value.op !== 'offset' || value.site === undefined) return inner;
    return union(inner, this.current.own.get(value.site) ?? 0n);
  }

  private read(statement: Statement): Taint {
    const cells = this.effects.reachedBy(statement);
    const channel = this.readFrom.get(cells) ?? this.openChannel(cells);
    channel.readers.add(this.current);
    return channel.taint;
  }

  private openChannel(cells: Cell[]): Channel {
    const channel: Channel = { taint: 0n, readers: new Set() };
    for (const cell of cells) {
      channel.taint = union(channel.taint, this.memory.get(cell) ?? 0n);
      const others = this.channelsOfCell.get(cell);
      if (others) others.push(channel);
      else this.channelsOfCell.set(cell, [channel]);
    }
    this.readFrom.set(cells, channel);
    return channel;
  }

  private write(statement: Statement, taint: Taint): void {
    const cells = this.effects.writtenBy(statement);
    const earlier = this.writtenTo.get(cells) ?? 0n;
    if ((earlier | taint) === earlier) return;
    this.writtenTo.set(cells, earlier | taint);
    const channels = new Set<Channel>();
    for (const cell of cells) {
      this.memory.set(cell, (this.memory.get(cell) ?? 0n) | taint);
      for (const channel of this.channelsOfCell.get(cell) ?? []) channels.add(channel);
    }
    for (const channel of channels) channel.taint = grown(channel.taint, taint, channel.readers);
  }

  private mark(site: number, taint: Taint): void {
    if (taint !== 0n)
      this.current.sites.set(site, union(this.current.sites.get(site) ?? 0n, taint));
  }

  private weakened(taint: Taint): Taint {
    if (taint === 0n) return taint;
    return ((taint & this.decidingBits) << 1n) | (taint & ~this.decidingBits);
  }

  private of(id: SymbolId): FunctionTaints {
    let taints = this.functions.get(id);
    if (!taints) this.functions.set(id, (taints = newFunctionTaints()));
    return taints;
  }
}

function newFunctionTaints(): FunctionTaints {
  return {
    own: new Map(),
    sites: new Map(),
    parameters: [],
    reach: 0n,
    result: 0n,
    carried: [],
    callers: new Set(),
    isDue: true,
  };
}

function grown(taint: Taint, more: Taint, readers: Iterable<FunctionTaints>): Taint {
  const both = union(taint, more);
  if (both !== taint) for (const reader of readers) reader.isDue = true;
  return both;
}

/** Most taints are empty, and each operation on a bigint makes a new one. */
function union(first: Taint, second: Taint): Taint {
  if (second === 0n) return first;
  return first === 0n ? second : first | second;
}

/** Where two ways meet, a global's last store is known only if both made one. */
function join(taints: Taints, other: Taints): void {
  for (const key of taints.keys())
    if (typeof key === 'string' && !other.has(key)) taints.delete(key);
  for (const [key, taint] of other) {
    const own = taints.get(key);
    if (own !== taint && (own !== undefined || typeof key === 'number'))
      taints.set(key, union(own ?? 0n, taint));
  }
}

/** Untainted variables are left out, which keeps the maps small enough to copy at each branch. */
function assign(taints: Taints, index: number, taint: Taint): void {
  if (taint === 0n) taints.delete(index);
  else taints.set(index, taint);
}
