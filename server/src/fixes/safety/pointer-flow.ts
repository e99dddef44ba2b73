import type {
  CFunction,
  CProgram,
  CType,
  Expression,
  LocalVariable,
  SymbolId,
} from '../../c/model';
import { initializerValues, operandsOf } from '../../c/walk';
import { ALLOCATORS, COPIERS, usesOnlyTheCpu } from './library';
import { allExpressionsOf, oncePer, statementsOf } from './syntax';

/** Memory that the C sources do not declare: fixed addresses, and whatever unseen code hands in. */
export const OUTSIDE = Symbol('outside');

export type Call = Extract<Expression, { kind: 'call' }>;

/** An object or function, a local, the blocks of one allocating call, or the rest. */
export type Storage = SymbolId | LocalVariable | Call | typeof OUTSIDE;

export const pointerFlowOf = oncePer((program: CProgram) => new PointerFlow(program));

/**
 * What each pointer may lead to, on any path. It reads the C itself, because an access program
 * leaves out what does not decide an address, and a fix must keep that too.
 */
export class PointerFlow {
  /** What the pointers inside a storage, or those that a function returns, may lead to. */
  private readonly contents = new Map<Storage | CFunction, Set<Storage>>();
  private grown = false;

  constructor(private readonly program: CProgram) {
    this.add(OUTSIDE, [OUTSIDE]);
    this.addUnseenSources();
    const rules = [
      ...this.initializerRules(),
      ...[...program.functions.values()].flatMap((each) => this.rulesOf(each)),
    ];
    do {
      this.grown = false;
      for (const apply of rules) apply();
    } while (this.grown);
  }

  /** What the pointers in a value may lead to. */
  targetsOf(value: Expression): Storage[] {
    if (!holdsPointers(value.type)) return [];
    switch (value.kind) {
      case 'address':
        return this.storageOf(value.operand);
      case 'function':
        return [value.id];
      case 'constant':
        return value.value === 0 ? [] : [OUTSIDE];
      case 'unknown':
        return [OUTSIDE];
      case 'convert':
        return holdsPointers(value.operand.type) || value.operand.kind === 'constant'
          ? this.convertedTargets(value.operand)
          : [OUTSIDE];
      case 'call':
        return this.resultsOf(value);
      case 'local':
      case 'object':
      case 'deref':
      case 'member':
      case 'literal':
        return this.contentsOf(this.storageOf(value));
      default:
        return operandsOf(value).flatMap((operand) => this.targetsOf(operand));
    }
  }

  /** What a place in memory may be part of. */
  storageOf(place: Expression): Storage[] {
    switch (place.kind) {
      case 'local':
      case 'literal':
        return [place.variable];
      case 'object':
      case 'function':
        return [place.id];
      case 'member':
        return this.storageOf(place.record);
      case 'deref':
        return this.targetsOf(place.pointer);
      default:
        return [OUTSIDE];
    }
  }

  contentsOf(holders: Iterable<Storage | CFunction>): Storage[] {
    return [...new Set([...holders].flatMap((holder) => [...(this.contents.get(holder) ?? [])]))];
  }

  /** The functions that a call may reach, and for each without source its name. */
  calleesOf({ callee }: Call): (CFunction | string)[] {
    const targets = callee.kind === 'function' ? [callee.id] : this.targetsOf(callee);
    if (targets.length === 0)
      return [callee.kind === 'unknown' ? callee.name : 'a function pointer'];
    return targets.map((target) => {
      const known = typeof target === 'string' ? this.program.functions.get(target) : undefined;
      return known?.body ? known : (known?.name ?? 'a function pointer');
    });
  }

  private convertedTargets(operand: Expression): Storage[] {
    if (operand.kind !== 'constant') return this.targetsOf(operand);
    return operand.value === 0 ? [] : [OUTSIDE];
  }

  private resultsOf(call: Call): Storage[] {
    return this.calleesOf(call).flatMap((callee): Storage[] => {
      if (typeof callee !== 'string') return this.contentsOf([callee]);
      if (ALLOCATORS.test(callee)) return [call];
      return [OUTSIDE, ...call.arguments.flatMap((argument) => this.targetsOf(argument))];
    });
  }

  /** Without `main` this is a library, and anyone may call it with anything. */
  private addUnseenSources(): void {
    const { functions, objects } = this.program;
    const isLibrary = !functions.get('main')?.body;
    const called = new Set<SymbolId>();
    const mentioned = new Set([...objects.values()].flatMap(({ references }) => references));
    for (const { body } of functions.values()) {
      const expressions = allExpressionsOf(body);
      const callees = new Set(expressions.map((each) => each.kind === 'call' && each.callee));
      for (const each of expressions) {
        if (each.kind === 'function') (callees.has(each) ? called : mentioned).add(each.id);
      }
    }
    for (const each of functions.values()) {
      const isOpen = !called.has(each.id) || mentioned.has(each.id) || (isLibrary && !each.static);
      if (isOpen) for (const parameter of each.parameters) this.add(parameter, [OUTSIDE]);
    }
    for (const each of objects.values()) {
      if (!each.defined || (isLibrary && !each.static)) this.add(each.id, [OUTSIDE]);
    }
  }

  private initializerRules(): (() => void)[] {
    return [...this.program.objects.values()].flatMap(({ id, initializer }) =>
      this.flowRules(initializerValues(initializer), () => [id]),
    );
  }

  private rulesOf(owner: CFunction): (() => void)[] {
    const ofStatements = statementsOf(owner.body).flatMap((each) => {
      if (each.kind === 'return' && each.value) return this.flowRules([each.value], () => [owner]);
      if (each.kind !== 'declare') return [];
      return this.flowRules(initializerValues(each.initializer), () => [each.variable]);
    });
    const ofExpressions = allExpressionsOf(owner.body).flatMap((each) => {
      if (each.kind === 'call') return [() => this.bind(each)];
      if (each.kind === 'literal') return this.flowRules(operandsOf(each), () => [each.variable]);
      if (each.kind !== 'assign') return [];
      return this.flowRules([each.value], () => this.storageOf(each.target));
    });
    return [...ofStatements, ...ofExpressions];
  }

  private flowRules(values: Expression[], holders: () => (Storage | CFunction)[]): (() => void)[] {
    return values
      .filter(({ type }) => holdsPointers(type))
      .map((value) => () => {
        const targets = this.targetsOf(value);
        for (const holder of holders()) this.add(holder, targets);
      });
  }

  private bind(call: Call): void {
    const passed = call.arguments.map((argument) => this.targetsOf(argument));
    for (const callee of this.calleesOf(call)) {
      if (typeof callee !== 'string') {
        passed.forEach((targets, index) => this.add(callee.parameters[index] ?? OUTSIDE, targets));
      } else if (COPIERS.test(callee)) {
        for (const to of passed[0] ?? []) this.add(to, this.contentsOf(passed[1] ?? []));
      } else if (!usesOnlyTheCpu(callee)) {
        for (const target of passed.flat()) this.add(target, [OUTSIDE]);
      }
    }
  }

  private add(holder: Storage | CFunction, targets: readonly Storage[]): void {
    const known = this.contents.get(holder) ?? new Set();
    const { size } = known;
    for (const target of targets) known.add(target);
    this.contents.set(holder, known);
    this.grown ||= known.size > size;
  }
}

/** A type from a missing header may be a pointer. */
function holdsPointers(type: CType): boolean {
  return ['pointer', 'record', 'function', 'unknown'].includes(type.kind);
}
