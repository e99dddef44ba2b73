import type { AccessProgram, Value } from '#simcore/program/program';
import type { GuessKind } from '#simcore/program/run';
import type { SymbolId } from '../../c/model';
import { dependencesOf } from './dependences';
import type { Cell, Effects } from './effects';
import type { Action, Step } from './steps';

/**
 * A set of guesses. Bit 2n is set where guess n decides a value, bit 2n + 1 where it only decides
 * whether code is reached.
 */
type Taint = bigint;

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
  /** What each of its steps has yielded. */
  yields: Taint[];
  callers: Set<FunctionTaints>;
  /** Whether anything that it reads has grown since its steps were last taken. */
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
    const all = program.functions.map(
      (routine) => [dependencesOf(routine), this.of(routine.id)] as const,
    );
    while (all.some(([, { isDue }]) => isDue))
      for (const [steps, taints] of all) if (taints.isDue) this.sweep(steps, taints);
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

  private sweep(steps: Step[], current: FunctionTaints): void {
    current.isDue = false;
    const { yields } = current;
    while (yields.length < steps.length) yields.push(0n);
    for (const { action, first, second, place } of steps) {
      const given = union(first ? yields[first.place] : 0n, second ? yields[second.place] : 0n);
      yields[place] = this.take(action, given, yields[place], current);
    }
  }

  /** Returns what the step now yields. One that only spreads taints yields those it has spread. */
  private take(action: Action, given: Taint, earlier: Taint, current: FunctionTaints): Taint {
    switch (action.op) {
      case 'union':
        return given;
      case 'weaken':
        return this.weakened(given);
      case 'reach':
        return current.reach;
      case 'parameter':
        return current.parameters[action.index] ?? 0n;
      case 'guess':
        return current.own.get(action.site) ?? 0n;
      case 'carried':
        return earlier;
      case 'read':
        return readBy(current, this.channelOf(this.effects.reachedAt(action.access)));
      case 'use stream':
        return readBy(current, this.streamOf(action.unit));
      case 'call':
        return this.call(action.target, given, current);
      default:
        if (given !== earlier) this.spread(action, given, current);
        return given;
    }
  }

  private spread(action: Action, given: Taint, current: FunctionTaints): void {
    const { sites, yields, result, callers } = current;
    switch (action.op) {
      case 'mark':
        return void sites.set(action.site, union(sites.get(action.site) ?? 0n, given));
      case 'carry':
        yields[action.into.place] = grown(yields[action.into.place], given, [current]);
        return;
      case 'write':
        return this.write(this.effects.writtenAt(action.access), given);
      case 'open stream':
        return feed(this.streamOf(action.unit), given);
      case 'pass':
        for (const callee of this.calleesOf(action.target)) {
          const { parameters } = callee;
          parameters[action.index] = grown(parameters[action.index] ?? 0n, given, [callee]);
        }
        return;
      case 'return':
      case 'leave':
        current.result = grown(
          result,
          action.op === 'leave' ? given & ~current.reach : given,
          callers,
        );
    }
  }

  private call(target: Value, reach: Taint, caller: FunctionTaints): Taint {
    let result = 0n;
    for (const callee of this.calleesOf(target)) {
      callee.reach = grown(callee.reach, reach, [callee]);
      callee.callers.add(caller);
      result = union(result, callee.result);
    }
    return result;
  }

  private calleesOf(target: Value): FunctionTaints[] {
    return this.effects.calleesOf({ target }).map((id) => this.of(id));
  }

  private streamOf(unit: string): Channel {
    const stream = this.streams.get(unit) ?? { taint: 0n, readers: new Set() };
    this.streams.set(unit, stream);
    return stream;
  }

  private channelOf(cells: Cell[]): Channel {
    const known = this.readFrom.get(cells);
    if (known) return known;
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

  private write(cells: Cell[], taint: Taint): void {
    const earlier = this.writtenTo.get(cells) ?? 0n;
    if ((earlier | taint) === earlier) return;
    this.writtenTo.set(cells, earlier | taint);
    const channels = new Set<Channel>();
    for (const cell of cells) {
      this.memory.set(cell, (this.memory.get(cell) ?? 0n) | taint);
      for (const channel of this.channelsOfCell.get(cell) ?? []) channels.add(channel);
    }
    for (const channel of channels) feed(channel, taint);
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
    yields: [],
    callers: new Set(),
    isDue: true,
  };
}

function readBy(reader: FunctionTaints, channel: Channel): Taint {
  channel.readers.add(reader);
  return channel.taint;
}

function feed(channel: Channel, taint: Taint): void {
  channel.taint = grown(channel.taint, taint, channel.readers);
}

function grown(taint: Taint, more: Taint, readers: Iterable<FunctionTaints>): Taint {
  const both = union(taint, more);
  if (both !== taint) for (const reader of readers) reader.isDue = true;
  return both;
}

/** Most taints are empty or equal, and each operation on a bigint makes a new one. */
function union(first: Taint, second: Taint): Taint {
  if (second === 0n || second === first) return first;
  return first === 0n ? second : first | second;
}
