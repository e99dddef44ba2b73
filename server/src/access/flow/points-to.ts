import { isComparison, isFloat, SCALARS } from '#simcore/program/arithmetic';
import type {
  Call,
  ContentsPart,
  Routine,
  Scalar,
  Statement,
  Value,
} from '#simcore/program/program';
import { forEachStatement } from '#simcore/program/statements';
import { operandsOf } from '#simcore/program/values';
import type { SymbolId } from '../../c/model';

/** Something that a pointer may lead to. */
export type Target =
  | { kind: 'symbol'; id: SymbolId }
  | { kind: 'frame'; owner: SymbolId }
  | { kind: 'block' }
  /** Assumed buffers and fixed addresses. */
  | { kind: 'outside' };

/** Targets by their numbers, 32 to a word. A pointer to any of a hundred widgets takes a few words. */
type TargetSet = Map<number, number>;

interface Node {
  /** Absent while empty, as it stays for most variables. */
  targets?: TargetSet;
  /** The targets of which the watchers have yet to be told. */
  fresh?: TargetSet;
  watchers?: Watcher[];
  /** All that is loaded, and all that is stored, through it. Its accesses share these. */
  loaded?: Node;
  stored?: Node;
}

/** Told of each target of a node. A node takes them as its own. */
type Watcher = Node | ((target: Target) => void);

type Origin = Node | Target;

const OUTSIDE: Target = { kind: 'outside' };

/** What each value may point to, over the whole program and whatever the order of its statements. */
export class PointsTo {
  private readonly symbols = new Map<SymbolId, Target>();
  private readonly slots = new Map<string, Target>();
  private readonly variables = new Map<SymbolId, Node[]>();
  private readonly results = new Map<SymbolId, Node>();
  private readonly contents = new Map<Target, Node>();
  private readonly called = new Set<SymbolId>();
  private readonly supposed: [SymbolId, Node][] = [];
  private readonly pending: Node[] = [];
  private readonly numbers = new Map<Target, number>();
  private readonly numbered: Target[] = [];

  constructor(
    private readonly routines: ReadonlyMap<SymbolId, Routine>,
    initialContents: Iterable<[SymbolId, ContentsPart[]]>,
  ) {
    this.add(this.contentsOf(OUTSIDE), OUTSIDE);
    for (const [id, parts] of initialContents) {
      for (const part of parts)
        if ('value' in part)
          this.flow(this.originsOf(id, part.value), this.contentsOf(this.symbol(id)));
    }
    for (const { id, body } of routines.values())
      forEachStatement(body, (each) => this.constrain(id, each));
    // Only a function that nothing calls is sure to get assumed buffers.
    for (const [owner, parameter] of this.supposed.splice(0))
      if (!this.called.has(owner)) this.add(parameter, OUTSIDE);
    this.propagate();
    this.dropWatchers();
  }

  /** Never empty: a pointer with no known origin leads outside. */
  targetsOf(owner: SymbolId, value: Value): Target[] {
    const targets = new Set<Target>();
    const note = (target: Target): void => void targets.add(target);
    for (const origin of this.originsOf(owner, value)) {
      if ('kind' in origin) note(origin);
      else for (const [word, bits] of origin.targets ?? []) this.tell(note, word, bits);
    }
    return targets.size > 0 ? [...targets] : [OUTSIDE];
  }

  calleesOf(owner: SymbolId, { target }: Call): SymbolId[] {
    return this.targetsOf(owner, target).flatMap((each) =>
      each.kind === 'symbol' && this.routines.has(each.id) ? [each.id] : [],
    );
  }

  symbol(id: SymbolId): Target {
    let target = this.symbols.get(id);
    if (!target) this.symbols.set(id, (target = { kind: 'symbol', id }));
    return target;
  }

  private propagate(): void {
    for (const node of this.pending) {
      const { fresh = [], watchers = [] } = node;
      node.fresh = undefined;
      for (const watcher of watchers.slice())
        for (const [word, bits] of fresh) this.tell(watcher, word, bits);
    }
  }

  /** Once nothing more can flow, they only hold memory. */
  private dropWatchers(): void {
    this.pending.length = 0;
    for (const nodes of [...this.variables.values(), this.results, this.contents])
      nodes.forEach((node: Node) => (node.watchers = node.loaded = node.stored = undefined));
  }

  /** Watchers are given nodes and no statements, which a large project could not hold all at once. */
  private constrain(owner: SymbolId, statement: Statement): void {
    const variable = (index: number): Node => this.variable(owner, index);
    const origins = (value: Value): Origin[] => this.originsOf(owner, value);
    switch (statement.op) {
      case 'set':
        return this.flow(origins(statement.value), variable(statement.variable));
      case 'suppose': {
        const isParameter = statement.variable < (this.routines.get(owner)?.parameters ?? 0);
        if (statement.kind === 'pointer' && isParameter)
          this.supposed.push([owner, variable(statement.variable)]);
        return;
      }
      case 'load':
        if (!mayHoldAddress(statement.type)) return;
        return this.load(origins(statement.address), variable(statement.variable));
      case 'store':
        if (!mayHoldAddress(statement.type)) return;
        return this.store(origins(statement.address), origins(statement.value));
      case 'copy': {
        const moved = newNode();
        this.load(origins(statement.from), moved);
        return this.store(origins(statement.to), [moved]);
      }
      case 'call': {
        const { target, result } = statement;
        if (target.op === 'symbol') this.called.add(target.id);
        const into = result === undefined ? undefined : variable(result);
        return this.call(origins(target), statement.arguments.map(origins), into);
      }
      case 'service': {
        const { kind } = statement.service;
        if (statement.result === undefined || (kind !== 'allocate' && kind !== 'reserve')) return;
        return this.add(variable(statement.result), { kind: 'block' });
      }
      case 'return':
        if (statement.value) this.flow(origins(statement.value), nodeIn(this.results, owner));
    }
  }

  private load(address: Origin[], into: Node): void {
    const through = (origin: Origin): Node => {
      if ('kind' in origin) return this.contentsOf(origin);
      return (origin.loaded ??= this.linkedTo(origin, (own, contents) =>
        this.flow([contents], own),
      ));
    };
    this.flow(address.map(through), into);
  }

  private store(address: Origin[], value: Origin[]): void {
    const through = (origin: Origin): Node => {
      if ('kind' in origin) return this.contentsOf(origin);
      return (origin.stored ??= this.linkedTo(origin, (own, contents) =>
        this.flow([own], contents),
      ));
    };
    if (value.length > 0) for (const origin of address) this.flow(value, through(origin));
  }

  /** A new node, linked to the contents of each target of a pointer. */
  private linkedTo(pointer: Node, link: (own: Node, contents: Node) => void): Node {
    const own = newNode();
    this.watchNode(pointer, (target) => link(own, this.contentsOf(target)));
    return own;
  }

  private call(targets: Origin[], given: Origin[][], result: Node | undefined): void {
    this.watch(targets, (target) => {
      const callee = target.kind === 'symbol' ? this.routines.get(target.id) : undefined;
      if (!callee) return;
      given.slice(0, callee.parameters).forEach((value, index) => {
        this.flow(value, this.variable(callee.id, index));
      });
      if (result) this.flow([nodeIn(this.results, callee.id)], result);
    });
  }

  private flow(value: Origin[], into: Node): void {
    for (const origin of value) {
      if ('kind' in origin) this.add(into, origin);
      else if (origin !== into) this.watchNode(origin, into);
    }
  }

  private watch(value: Origin[], watcher: (target: Target) => void): void {
    for (const origin of value) {
      if ('kind' in origin) watcher(origin);
      else this.watchNode(origin, watcher);
    }
  }

  private tell(watcher: Watcher, word: number, bits: number): void {
    if (typeof watcher !== 'function') return this.addWord(watcher, word, bits);
    for (let left = bits; left !== 0; left &= left - 1)
      watcher(this.numbered[32 * word + 31 - Math.clz32(left & -left)]);
  }

  private watchNode(node: Node, watcher: Watcher): void {
    if (node.watchers) node.watchers.push(watcher);
    else node.watchers = [watcher];
    // It is told of the fresh targets with the other watchers.
    for (const [word, bits] of node.targets ?? [])
      this.tell(watcher, word, bits & ~(node.fresh?.get(word) ?? 0));
  }

  private originsOf(owner: SymbolId, value: Value, found: Origin[] = []): Origin[] {
    if (value.op === 'variable') found.push(this.variable(owner, value.index));
    else if (value.op === 'symbol') found.push(this.symbol(value.id));
    else if (value.op === 'frame') found.push(this.slot(owner, value.offset));
    else if (value.op === 'constant' && value.isAddress) found.push(OUTSIDE);
    else if (value.op === 'offset') this.originsOf(owner, value.base, found);
    else if (passesAddressesOn(value))
      for (const operand of operandsOf(value)) this.originsOf(owner, operand, found);
    return found;
  }

  private add(node: Node, target: Target): void {
    const number = this.numbers.get(target) ?? this.numbered.push(target) - 1;
    this.numbers.set(target, number);
    this.addWord(node, number >>> 5, 1 << number);
  }

  private addWord(node: Node, word: number, bits: number): void {
    const known = node.targets?.get(word) ?? 0;
    const gained = bits & ~known;
    if (gained === 0) return;
    (node.targets ??= new Map()).set(word, known | gained);
    if (!node.fresh) this.pending.push(node);
    (node.fresh ??= new Map()).set(word, (node.fresh.get(word) ?? 0) | gained);
  }

  private variable(owner: SymbolId, index: number): Node {
    let nodes = this.variables.get(owner);
    if (!nodes) this.variables.set(owner, (nodes = []));
    return (nodes[index] ??= newNode());
  }

  private contentsOf(target: Target): Node {
    return nodeIn(this.contents, target);
  }

  private slot(owner: SymbolId, offset: number): Target {
    const key = `${offset} ${owner}`;
    let target = this.slots.get(key);
    if (!target) this.slots.set(key, (target = { kind: 'frame', owner }));
    return target;
  }
}

function passesAddressesOn(value: Value): boolean {
  if (value.op === 'binary') return !isComparison(value.operator) && !isFloat(value.type);
  return value.op !== 'opaque' && value.op !== 'constant';
}

function newNode(): Node {
  return {
    targets: undefined,
    fresh: undefined,
    watchers: undefined,
    loaded: undefined,
    stored: undefined,
  };
}

function nodeIn<Key>(nodes: Map<Key, Node>, key: Key): Node {
  let node = nodes.get(key);
  if (!node) nodes.set(key, (node = newNode()));
  return node;
}

function mayHoldAddress(type: Scalar): boolean {
  return !isFloat(type) && SCALARS[type].bytes >= 4;
}
