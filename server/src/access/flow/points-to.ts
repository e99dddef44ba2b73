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

interface Node {
  /** Absent while empty, as it stays for most variables. */
  targets?: Set<Target>;
  watchers?: ((target: Target) => void)[];
}

const OUTSIDE: Target = { kind: 'outside' };

/** What each value may point to, over the whole program and whatever the order of its statements. */
export class PointsTo {
  private readonly named = new Map<string, Target>();
  private readonly variables = new Map<SymbolId, Node[]>();
  private readonly results = new Map<SymbolId, Node>();
  private readonly contents = new Map<Target, Node>();
  private readonly called = new Set<SymbolId>();
  private readonly pending: [Node, Target][] = [];

  constructor(
    private readonly routines: ReadonlyMap<SymbolId, Routine>,
    initialContents: Iterable<[SymbolId, ContentsPart[]]>,
  ) {
    this.add(this.contentsOf(OUTSIDE), OUTSIDE);
    for (const [id, parts] of initialContents) {
      for (const part of parts)
        if ('value' in part) this.flow(id, part.value, this.contentsOf(this.symbol(id)));
    }
    for (const { body } of routines.values()) {
      forEachStatement(body, (each) => {
        if (each.op === 'call' && each.target.op === 'symbol') this.called.add(each.target.id);
      });
    }
    for (const { id, body } of routines.values())
      forEachStatement(body, (each) => this.constrain(id, each));
    for (let next = this.pending.pop(); next; next = this.pending.pop()) {
      for (const watcher of [...(next[0].watchers ?? [])]) watcher(next[1]);
    }
    this.dropWatchers();
  }

  /** Never empty: a pointer with no known origin leads outside. */
  targetsOf(owner: SymbolId, value: Value): Target[] {
    const targets = new Set<Target>();
    this.forEachOrigin(owner, value, (origin) => {
      if ('kind' in origin) targets.add(origin);
      else for (const target of origin.targets ?? []) targets.add(target);
    });
    return targets.size > 0 ? [...targets] : [OUTSIDE];
  }

  calleesOf(owner: SymbolId, { target }: Call): SymbolId[] {
    return this.targetsOf(owner, target).flatMap((each) =>
      each.kind === 'symbol' && this.routines.has(each.id) ? [each.id] : [],
    );
  }

  symbol(id: SymbolId): Target {
    return this.intern(`symbol ${id}`, { kind: 'symbol', id });
  }

  /** Once nothing more can flow, they only hold memory. */
  private dropWatchers(): void {
    for (const nodes of [...this.variables.values(), this.results, this.contents])
      nodes.forEach((node: Node) => (node.watchers = undefined));
  }

  private constrain(owner: SymbolId, statement: Statement): void {
    const variable = (index: number): Node => this.variable(owner, index);
    switch (statement.op) {
      case 'set':
        return this.flow(owner, statement.value, variable(statement.variable));
      case 'suppose':
        // Only a function that nothing calls is sure to get assumed buffers.
        if (statement.kind === 'pointer' && !this.called.has(owner)) {
          const isParameter = statement.variable < (this.routines.get(owner)?.parameters ?? 0);
          if (isParameter) this.add(variable(statement.variable), OUTSIDE);
        }
        return;
      case 'load':
        if (!mayHoldAddress(statement.type)) return;
        return this.watch(owner, statement.address, (target) =>
          this.link(this.contentsOf(target), variable(statement.variable)),
        );
      case 'store':
        if (!mayHoldAddress(statement.type)) return;
        return this.watch(owner, statement.address, (target) =>
          this.flow(owner, statement.value, this.contentsOf(target)),
        );
      case 'copy': {
        const moved = newNode();
        this.watch(owner, statement.from, (target) => this.link(this.contentsOf(target), moved));
        return this.watch(owner, statement.to, (target) =>
          this.link(moved, this.contentsOf(target)),
        );
      }
      case 'call':
        return this.watch(owner, statement.target, (target) => this.bind(owner, statement, target));
      case 'service': {
        const { kind } = statement.service;
        if (statement.result === undefined || (kind !== 'allocate' && kind !== 'reserve')) return;
        return this.add(variable(statement.result), { kind: 'block' });
      }
      case 'return':
        if (statement.value) this.flow(owner, statement.value, nodeIn(this.results, owner));
    }
  }

  private bind(owner: SymbolId, call: Call, target: Target): void {
    const callee = target.kind === 'symbol' ? this.routines.get(target.id) : undefined;
    if (!callee) return;
    call.arguments.slice(0, callee.parameters).forEach((value, index) => {
      this.flow(owner, value, this.variable(callee.id, index));
    });
    if (call.result !== undefined)
      this.link(nodeIn(this.results, callee.id), this.variable(owner, call.result));
  }

  private flow(owner: SymbolId, value: Value, into: Node): void {
    this.watch(owner, value, (target) => this.add(into, target));
  }

  private link(from: Node, into: Node): void {
    if (from !== into) this.watchNode(from, (target) => this.add(into, target));
  }

  private watch(owner: SymbolId, value: Value, watcher: (target: Target) => void): void {
    this.forEachOrigin(owner, value, (origin) =>
      'kind' in origin ? watcher(origin) : this.watchNode(origin, watcher),
    );
  }

  private watchNode(node: Node, watcher: (target: Target) => void): void {
    if (node.watchers) node.watchers.push(watcher);
    else node.watchers = [watcher];
    if (node.targets) for (const target of [...node.targets]) watcher(target);
  }

  private forEachOrigin(
    owner: SymbolId,
    value: Value,
    visit: (origin: Node | Target) => void,
  ): void {
    switch (value.op) {
      case 'variable':
        return visit(this.variable(owner, value.index));
      case 'symbol':
        return visit(this.symbol(value.id));
      case 'frame':
        return visit(this.intern(`frame ${value.offset} ${owner}`, { kind: 'frame', owner }));
      case 'constant':
        return value.isAddress && visit(OUTSIDE);
      case 'offset':
        return this.forEachOrigin(owner, value.base, visit);
      case 'opaque':
        return;
      default:
        if (value.op === 'binary' && (isComparison(value.operator) || isFloat(value.type))) return;
        for (const operand of operandsOf(value)) this.forEachOrigin(owner, operand, visit);
    }
  }

  private add(node: Node, target: Target): void {
    if (node.targets?.has(target)) return;
    (node.targets ??= new Set()).add(target);
    this.pending.push([node, target]);
  }

  private variable(owner: SymbolId, index: number): Node {
    let nodes = this.variables.get(owner);
    if (!nodes) this.variables.set(owner, (nodes = []));
    return (nodes[index] ??= newNode());
  }

  private contentsOf(target: Target): Node {
    return nodeIn(this.contents, target);
  }

  private intern(key: string, target: Target): Target {
    const known = this.named.get(key);
    if (!known) this.named.set(key, target);
    return known ?? target;
  }
}

function newNode(): Node {
  return { targets: undefined, watchers: undefined };
}

function nodeIn<Key>(nodes: Map<Key, Node>, key: Key): Node {
  let node = nodes.get(key);
  if (!node) nodes.set(key, (node = newNode()));
  return node;
}

function mayHoldAddress(type: Scalar): boolean {
  return !isFloat(type) && SCALARS[type].bytes >= 4;
}
