import type { AccessProgram, Routine, Statement, Value } from '#simcore/program/program';
import type { GuessKind } from '#simcore/program/run';
import type { Service } from '#simcore/program/service';
import { assignedIn, listsOf, valuesOf } from '#simcore/program/statements';
import { operandsOf } from '#simcore/program/values';
import type { SymbolId } from '../../c/model';
import type { Cell, Effects } from './effects';
import { PathTaints, union, type Fork, type Taint, type Way } from './path-taints';

export interface Origin {
  function: SymbolId;
  site: number;
  kind: GuessKind;
}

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
  private path = new PathTaints();
  /** By label: where each block began, and the ways that have left it. */
  private readonly blocks = new Map<number, { fork: Fork; ways: Way[] }>();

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
    this.path = new PathTaints();
    this.mark(0, this.current.reach);
    this.current.parameters.forEach((taint, index) => this.path.set(index, taint));
    this.list(body, this.current.reach);
  }

  private list(list: Statement[], reach: Taint): void {
    for (const statement of list) this.statement(statement, reach);
  }

  private statement(statement: Statement, reach: Taint): void {
    const { path } = this;
    switch (statement.op) {
      case 'set':
        return path.set(statement.variable, this.value(statement.value));
      case 'suppose':
        return path.add(statement.variable, this.ownAt(statement.site));
      case 'load': {
        const { address, variable } = statement;
        const stored = address.op === 'symbol' ? path.storedIn(address.id) : undefined;
        return path.set(variable, union(this.value(address), stored ?? this.read(statement)));
      }
      case 'store':
        if (statement.address.op === 'symbol')
          path.store(statement.address.id, this.value(statement.value));
        return this.write(statement, this.values(valuesOf(statement), reach));
      case 'copy':
        return this.write(
          statement,
          this.values(valuesOf(statement), reach | this.read(statement)),
        );
      case 'fill':
        return this.write(statement, this.values(valuesOf(statement), reach));
      case 'touch':
        return this.mark(statement.site, union(this.value(statement.address), reach));
      case 'stream':
        for (const { site, start, stride } of statement.accesses)
          this.mark(site, this.values([start, stride, statement.iterations], reach));
        return;
      case 'count':
        return this.mark(statement.site, union(this.value(statement.amount), reach));
      case 'trips': {
        const own = this.ownAt(statement.site);
        for (const { variable } of statement.implies) path.add(variable, own);
        return path.set(statement.variable, union(this.value(statement.count), own));
      }
      case 'service': {
        const { service, site, result } = statement;
        const given = this.throughStream(
          service,
          this.values(statement.arguments, this.ownAt(site)),
        );
        if (result !== undefined) path.set(result, given);
        return this.mark(site, union(given, reach));
      }
      case 'call':
        return this.call(statement, reach);
      case 'return': {
        const { result, callers } = this.current;
        const returned = statement.value ? this.value(statement.value) : 0n;
        this.current.result = grown(result, returned | (reach & ~this.current.reach), callers);
        return;
      }
      case 'exit': {
        const block = this.blocks.get(statement.label);
        return void block?.ways.push(path.since(block.fork));
      }
      case 'block': {
        const block = { fork: path.fork(), ways: [] };
        this.blocks.set(statement.label, block);
        this.list(statement.body, reach);
        return path.join(block.fork, [path.since(block.fork), ...block.ways]);
      }
      case 'if':
      case 'loop':
      case 'repeat':
        return this.control(statement, reach);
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
    reach: Taint,
  ): void {
    const deciding = statement.op === 'repeat' ? statement.trips : statement.test;
    const decision = (): Taint =>
      this.values(deciding ? [deciding] : [], this.ownAt(statement.site));
    const inside = (): Taint => union(reach, this.weakened(decision()));
    const lists = listsOf(statement);
    if (statement.op === 'if') this.arms(lists, inside());
    else this.pass(lists, inside);
    const taint = decision();
    this.mark(statement.site, union(taint, reach));
    if (taint === 0n) return;
    for (const list of lists) for (const index of assignedIn(list)) this.path.add(index, taint);
  }

  private arms(lists: Statement[][], reach: Taint): void {
    const fork = this.path.fork();
    const ways = lists.map((list) => {
      this.path.returnTo(fork);
      this.list(list, reach);
      return this.path.since(fork);
    });
    this.path.join(fork, ways);
  }

  /** What a loop's pass leaves is there at the start of the next, when the flow comes round again. */
  private pass(lists: Statement[][], reachInside: () => Taint): void {
    const { path, current } = this;
    const carried = (current.carried[this.loopsMet++] ??= new Map());
    for (const [index, taint] of carried) path.add(index, taint);
    const [fork, reach] = [path.fork(), reachInside()];
    const skipped = path.since(fork);
    for (const list of lists) this.list(list, reach);
    const passed = path.since(fork);
    for (const [index, taint] of passed.variables)
      carried.set(index, grown(carried.get(index) ?? 0n, taint, [current]));
    path.join(fork, [skipped, passed]);
  }

  private call(call: Extract<Statement, { op: 'call' }>, reach: Taint): void {
    const inside = union(reach, this.weakened(this.value(call.target)));
    let result = 0n;
    for (const callee of this.effects.calleesOf(call).map((id) => this.of(id))) {
      const { parameters } = callee;
      call.arguments.forEach((value, index) => {
        parameters[index] = grown(parameters[index] ?? 0n, this.value(value), [callee]);
      });
      callee.reach = grown(callee.reach, inside, [callee]);
      callee.callers.add(this.current);
      result = union(result, callee.result);
    }
    this.mark(call.site, inside);
    this.path.forgetStores();
    if (call.result !== undefined) this.path.set(call.result, result);
  }

  private values(values: Value[], besides: Taint): Taint {
    let taint = besides;
    for (const value of values) taint = union(taint, this.value(value));
    return taint;
  }

  private value(value: Value): Taint {
    if (value.op === 'variable') return this.path.get(value.index);
    const own = value.op === 'offset' && value.site !== undefined ? this.ownAt(value.site) : 0n;
    return this.values(operandsOf(value), own);
  }

  private ownAt(site: number): Taint {
    return this.current.own.get(site) ?? 0n;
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
