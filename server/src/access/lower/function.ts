import type { Value } from '#simcore/program/program';
import { constant, variable } from '#simcore/program/values';
import type {
  CFunction,
  CProgram,
  CType,
  Expression,
  LocalVariable,
  SymbolId,
} from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { visitExpressions } from '../../c/walk';
import type { Span } from '../../project/source';
import type { CallModels } from '../library/call-model';
import { Builder } from './builder';
import type { AccessFacts, LoopFacts, LoweredFunction } from './lowered';
import { write } from './places';
import { lowerBody, type InlineReturn } from './statements';
import { isDataPointer, nameOf } from './types';

export interface LoweringOptions {
  program: CProgram;
  models: CallModels;
  /** Small functions of the same file are inlined too, not only those declared `inline`. */
  inlinesSmallFunctions: boolean;
}

/** Where a local lives: in a variable, or in memory at an address. */
export type Home = { variable: number } | { address: Value };

/** The state of lowering one function, together with the functions inlined into it. */
export class Lowering {
  readonly builder = new Builder();
  readonly accesses = new Map<number, AccessFacts>();
  readonly loops = new Map<number, LoopFacts>();
  readonly locals = new Map<number, LocalVariable>();
  readonly restricted = new Set<number>();
  readonly inlined = new Set<SymbolId>();
  readonly stated = new Set<number>();
  readonly assertions: Value[] = [];
  readonly homes = new Map<LocalVariable, Home>();
  /** The function itself, then those being inlined. */
  readonly active: CFunction[] = [];
  /** The old value in the update that is being lowered. */
  previous: Value | undefined;

  constructor(readonly options: LoweringOptions) {}

  nameOf(expression: Expression): string | undefined {
    const { objects, functions } = this.options.program;
    return nameOf(expression, (id: SymbolId) => (objects.get(id) ?? functions.get(id))?.name ?? id);
  }

  homeOf(local: LocalVariable): Home {
    let home = this.homes.get(local);
    if (!home) {
      home = isAggregate(local.type)
        ? { address: this.builder.addSlot(local.type) }
        : this.register(local);
      this.homes.set(local, home);
    }
    return home;
  }

  /** Lowers a function here, with its parameters taken from these variables. */
  include(source: CFunction, argumentVariables: number[], returns?: InlineReturn): void {
    this.active.push(source);
    this.open(source, argumentVariables);
    lowerBody(this, source, returns);
    this.active.pop();
  }

  private open(source: CFunction, argumentVariables: number[]): void {
    for (const local of [...source.parameters, ...source.locals]) this.homes.delete(local);
    for (const local of localsInMemory(source)) {
      this.homes.set(local, { address: this.builder.addSlot(local.type) });
    }
    source.parameters.forEach((parameter, index) => {
      const { type, span } = parameter;
      if (this.homes.has(parameter) || isAggregate(type)) {
        write(
          this,
          { kind: 'local', variable: parameter, type, span },
          variable(argumentVariables[index]),
        );
      } else this.homes.set(parameter, this.register(parameter, argumentVariables[index]));
    });
  }

  /** A copy of an aggregate in this frame. */
  copyOf(address: Value, type: CType): Value {
    const to = this.builder.addSlot(type);
    this.builder.emit({ op: 'copy', to, from: address, bytes: constant(type.size) });
    return to;
  }

  /** The pointer, or an assumed buffer where it is unknown. */
  orAssumedBuffer(pointer: Value, span: Span, name: string | undefined, identity?: Value): Value {
    const held = this.builder.hold(pointer);
    const site = this.builder.addSite('value', span, { name });
    this.builder.emit({
      op: 'suppose',
      site,
      variable: held,
      kind: 'pointer',
      values: [],
      identity,
    });
    return variable(held);
  }

  private register(local: LocalVariable, index = this.builder.addVariable()): Home {
    if (local.type.kind === 'pointer' && local.type.restrict) this.restricted.add(index);
    this.locals.set(index, local);
    return { variable: index };
  }
}

export function lowerFunction(source: CFunction, options: LoweringOptions): LoweredFunction {
  const lowering = new Lowering(options);
  const { builder } = lowering;
  builder.addSite('function', source.span, { name: source.name });
  const parameters = source.parameters.map(() => builder.addVariable());
  const parameterSites = source.parameters.map(({ span, name }) =>
    builder.addSite('value', span, { name }),
  );
  const body = builder.collect(() => {
    source.parameters.forEach(({ type }, index) => {
      if (!isDataPointer(type) && !isAggregate(type)) return;
      builder.emit({
        op: 'suppose',
        site: parameterSites[index],
        variable: index,
        kind: 'pointer',
        values: [],
      });
    });
    lowering.include(source, parameters);
  });
  const { sites, variables, alignedFrameBytes: frameBytes } = builder;
  const { accesses, loops, restricted, assertions, stated, inlined } = lowering;
  return {
    source,
    routine: {
      id: source.id,
      parameters: parameters.length,
      variables,
      sites: sites.length,
      frameBytes,
      body,
    },
    sites,
    accesses,
    loops,
    locals: lowering.locals,
    restricted,
    assertions,
    parameterSites,
    stated,
    inlined,
  };
}

function localsInMemory({ body }: CFunction): Set<LocalVariable> {
  const locals = new Set<LocalVariable>();
  if (!body) return locals;
  visitExpressions(body, (expression) => {
    const operand = expression.kind === 'address' ? expression.operand : undefined;
    if (operand?.kind !== 'local' && operand?.kind !== 'literal') return;
    if (!isAggregate(operand.variable.type)) locals.add(operand.variable);
  });
  return locals;
}
