import type { Branch, Statement, Touch, Value } from '#simcore/program/program';
import { keyOf, numberOf, operandsOf } from '#simcore/program/values';
import type { Context } from './context';
import type { Cost } from './costs';
import { select, type Selected } from './select';

/** One value of the code, and the instruction that makes it. Inputs come before their users. */
export interface Node extends Selected {
  id: number;
  inputs: Node[];
  /** Only a `varying` value is worked out anew in each pass of a loop. */
  nature: 'invariant' | 'induction' | 'varying';
  /** An addition, a maximum or the like, which may be done in any order. */
  associative?: boolean;
  access?: Touch;
}

/** A variable, or the name of a location that is kept in a register. */
export type Register = number | string;

/** How the code around the statements treats their variables and accesses. */
export interface Surroundings {
  natureOf(register: Register): Node['nature'];
  /** The register that stands in for an access. */
  registerOf(touch: Touch): string | undefined;
  /** Whether the address unit advances its address for free. */
  isAffine(touch: Touch): boolean;
}

const LINEAR = /^([-+*]|<<|[<>!=]=?)$/;

/** The data flow of statements without loops. Branches become predicates. */
export class Graph {
  readonly nodes: Node[] = [];
  /** The values that the registers hold at the start, for those that are read. */
  readonly firsts = new Map<Register, Node>();
  registers = new Map<Register, Node>();
  /** By site. */
  readonly accesses = new Map<number, Node>();
  /** The sites of the loads whose value is in a register already. */
  readonly redundant = new Set<number>();
  private readonly numbered = new Map<string, Node>();
  private available = new Map<string, { touch: Touch; value: Node }>();
  private predicates: Node[] = [];
  /** Without optimisation each statement waits for the one before it. */
  private lastStore: Node[] = [];

  constructor(
    list: Statement[],
    private readonly context: Context,
    private readonly surroundings: Surroundings,
  ) {
    this.list(list);
  }

  value(value: Value): Node {
    if (value.op === 'variable') return this.read(value.index);
    const inputs = operandsOf(value).map((operand) => this.value(operand));
    if (inputs.length === 0) return this.leaf(value);
    if (value.op === 'otherwise') return inputs[0];
    const operation = value.op === 'binary' ? value.operator : 'name' in value ? value.name : '';
    const detail = 'type' in value ? value.type : 'scale' in value ? value.scale : '';
    const key = `${value.op}${operation}${detail} ${inputs.map(({ id }) => id).join()}`;
    const known = this.numbered.get(key);
    if (known) return known;

    const isLinear = value.op === 'offset' || value.op === 'convert' || LINEAR.test(operation);
    const has = (nature: Node['nature']): boolean => inputs.some((each) => each.nature === nature);
    const isVarying = has('varying') || (has('induction') && !isLinear);
    const nature = isVarying ? 'varying' : has('induction') ? 'induction' : 'invariant';
    const selected = select(value, inputs, this.context.costs);
    // Loads and stores add a small constant to an address themselves.
    const isFolded = value.op === 'offset' && inputs[1].constant !== undefined;
    const cost = isVarying && !isFolded ? selected.cost : undefined;
    const associative = /^([-+|^]|min|max)$/.test(operation) || value.op === 'convert';
    const node = this.add({ ...selected, cost, inputs, nature, associative });
    this.numbered.set(key, node);
    return node;
  }

  private list(list: Statement[]): void {
    for (let index = 0; index < list.length; index++) {
      const statement = list[index];
      if (statement.op === 'touch') {
        const partner = partnerOf(statement, list.at(index + 1));
        if (partner) index++;
        if (statement.write) this.store(statement, partner);
        else this.load(statement, partner);
      } else if (statement.op === 'set') {
        this.registers.set(statement.variable, this.value(statement.value));
      } else if (statement.op === 'block') this.list(statement.body);
      else if (statement.op === 'if') this.branch(statement);
    }
  }

  private load(touch: Touch, partner: Partner | undefined): void {
    const register = this.surroundings.registerOf(touch);
    const isHeld = partner?.op === 'set' && partner.value.op === 'variable';
    let value: Node;
    if (register === undefined) value = this.fromMemory(touch);
    else value = isHeld ? this.value(partner.value) : this.read(register, 8 * touch.size);
    if (partner && partner.op !== 'store') this.registers.set(partner.variable, value);
  }

  private fromMemory(touch: Touch): Node {
    const { context } = this;
    const address = this.value(touch.address);
    const key = `${address.id} ${touch.size}`;
    const known = this.available.get(key);
    if (known) {
      this.redundant.add(touch.site);
      return known.value;
    }
    const value = this.access(touch, context.costs.load, address, this.lastStore);
    if (context.reaches(1) && !context.isVolatile(touch)) this.available.set(key, { touch, value });
    return value;
  }

  private store(touch: Touch, partner: Partner | undefined): void {
    const { context } = this;
    const address = this.value(touch.address);
    const value = partner && partner.op !== 'load' ? this.value(partner.value) : address;
    if (partner?.op === 'set') this.registers.set(partner.variable, value);
    const register = this.surroundings.registerOf(touch);
    if (register !== undefined) return void this.registers.set(register, value);

    const node = this.access(touch, context.costs.store, address, [value, ...this.predicates]);
    if (!context.reaches(1)) return void (this.lastStore = [node]);
    for (const [key, known] of this.available)
      if (context.mayAlias(known.touch, touch)) this.available.delete(key);
    if (!context.isVolatile(touch))
      this.available.set(`${address.id} ${touch.size}`, { touch, value });
  }

  private access(touch: Touch, cost: Cost, address: Node, others: Node[]): Node {
    const inputs = this.surroundings.isAffine(touch) ? others : [address, ...others];
    const node = this.add({ bits: 8 * touch.size, cost, inputs, nature: 'varying', access: touch });
    this.accesses.set(touch.site, node);
    return node;
  }

  private branch({ test, then, otherwise }: Branch): void {
    const predicate = this.value(test);
    const { registers, available, predicates } = this;
    const [first, second] = [then, otherwise].map((arm) => {
      this.registers = new Map(registers);
      this.available = new Map(available);
      this.predicates = [...predicates, predicate];
      this.list(arm);
      for (const [key, known] of available)
        if (this.available.get(key) !== known) available.delete(key);
      return this.registers;
    });
    [this.registers, this.available, this.predicates] = [registers, available, predicates];
    for (const register of new Set([...first.keys(), ...second.keys()])) {
      if (first.get(register) === second.get(register)) continue;
      const arms = [first, second].flatMap((arm) => arm.get(register) ?? this.before(register));
      registers.set(register, arms.length > 1 ? this.chosen(predicate, arms) : arms[0]);
    }
  }

  /** A temporary that one arm makes has no value in the other. */
  private before(register: Register): Node[] {
    const isTemporary = typeof register === 'number' && !this.context.lowered.locals.has(register);
    return isTemporary && !this.firsts.has(register) ? [] : [this.read(register)];
  }

  private chosen(predicate: Node, arms: Node[]): Node {
    const bits = Math.max(...arms.map((arm) => arm.bits));
    const { simple: cost } = this.context.costs;
    return this.add({ bits, cost, inputs: [predicate, ...arms], nature: 'varying' });
  }

  private read(register: Register, bits = this.bitsOf(register)): Node {
    let node = this.registers.get(register) ?? this.firsts.get(register);
    if (node) return node;
    node = this.add({ bits, inputs: [], nature: this.surroundings.natureOf(register) });
    this.firsts.set(register, node);
    return node;
  }

  private bitsOf(register: Register): number {
    const local = typeof register === 'number' && this.context.lowered.locals.get(register);
    return local ? 8 * local.type.size : 32;
  }

  private leaf(value: Value): Node {
    const constant = numberOf(value);
    // Two unknown values are not the same value.
    const key = value.op === 'constant' && constant === undefined ? undefined : keyOf(value);
    const known = key === undefined ? undefined : this.numbered.get(key);
    if (known) return known;
    const magnitude = Math.abs(constant ?? Infinity);
    const bits = magnitude < 2 ** 8 ? 8 : magnitude < 2 ** 16 ? 16 : 32;
    const node = this.add({ bits, constant, inputs: [], nature: 'invariant' });
    if (key !== undefined) this.numbered.set(key, node);
    return node;
  }

  private add(parts: Omit<Node, 'id'>): Node {
    const node = { ...parts, id: this.nodes.length };
    this.nodes.push(node);
    return node;
  }
}

type Partner = Extract<Statement, { op: 'load' | 'store' | 'set' }>;

/** The statement that moves a touch's value. Earlier stages may have made it a `set`. */
function partnerOf({ write }: Touch, next: Statement | undefined): Partner | undefined {
  if (next?.op === 'load' || next?.op === 'store')
    return write === (next.op === 'store') ? next : undefined;
  if (next?.op !== 'set') return undefined;
  return write || next.value.op === 'variable' || next.value.op === 'constant' ? next : undefined;
}
