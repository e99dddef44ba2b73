import type { Statement as Step, Value } from '#simcore/program/program';
import { combined, constant, UNKNOWN, variable } from '#simcore/program/values';
import type { CFunction, Expression, Statement } from '../../c/model';
import { bytesOf, lowerValue } from './expressions';
import type { Lowering } from './function';
import { initialise } from './initializers';
import { gotosIn, hasPlainJumps, statementsOf } from './jumps';
import { load, locate, pinned } from './places';
import { withSeeking } from './seeking';
import { scalarOf } from './types';

type Of<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

/** Where the `return`s of an inlined function go. */
export interface InlineReturn {
  label: number;
  variable: number;
}

/** The blocks that jumps from the current statement leave. */
interface Targets {
  break?: number;
  continue?: number;
  return?: InlineReturn;
  labels: ReadonlyMap<string, number>;
  /** The labels that are jumped to anywhere in the function. */
  used: ReadonlySet<string>;
}

export function lowerBody(lowering: Lowering, source: CFunction, returns?: InlineReturn): void {
  if (!source.body) return;
  const body = hasPlainJumps(source.body) ? source.body : withSeeking(source.body);
  lowerStatement(lowering, body, {
    return: returns,
    labels: new Map(),
    used: new Set(gotosIn([body])),
  });
}

function lowerStatement(lowering: Lowering, statement: Statement, targets: Targets): void {
  const { builder } = lowering;
  const exit = (label: number | undefined): void => {
    if (label !== undefined) builder.emit({ op: 'exit', label });
  };
  switch (statement.kind) {
    case 'block':
      return lowerList(lowering, statement.body, targets);
    case 'expression':
      return void lowerValue(lowering, statement.expression);
    case 'declare':
      return declare(lowering, statement);
    case 'if':
      return lowerIf(lowering, statement, targets);
    case 'loop':
      return lowerLoop(lowering, statement, targets);
    case 'switch':
      return lowerSwitch(lowering, statement, targets);
    case 'goto':
      return exit(targets.labels.get(statement.label));
    case 'break':
    case 'continue':
      return exit(targets[statement.kind]);
    case 'return': {
      const value = statement.value && lowerValue(lowering, statement.value);
      if (!targets.return) return builder.emit({ op: 'return', value });
      if (value) builder.emit({ op: 'set', variable: targets.return.variable, value });
      return exit(targets.return.label);
    }
    case 'assume':
      return assume(lowering, statement);
    case 'opaque': {
      if (statement.reason === 'inline assembly') return;
      const site = builder.addSite('call', statement.span);
      return builder.emit({ op: 'service', site, service: { kind: 'unseen' }, arguments: [] });
    }
  }
}

/** A jump forwards leaves a block that ends at its label. */
function lowerList(lowering: Lowering, list: Statement[], outer: Targets): void {
  const { builder } = lowering;
  const names = list.flatMap((each) =>
    each.kind === 'label' && outer.used.has(each.name) ? [each.name] : [],
  );
  const labels = new Map([
    ...outer.labels,
    ...names.map((name) => [name, builder.addLabel()] as const),
  ]);
  const targets = { ...outer, labels };

  let steps: Step[] = [];
  for (const [index, statement] of list.entries()) {
    const label = statement.kind === 'label' ? labels.get(statement.name) : undefined;
    if (label !== undefined) steps = [{ op: 'block', label, body: steps }];
    const rest = statement.kind === 'label' ? list.slice(index + 1) : [];
    if (statement.kind === 'label' && gotosIn(rest).includes(statement.name)) {
      steps.push(lowerBackwardJumps(lowering, statement, rest, targets));
      break;
    }
    for (const step of builder.collect(() => lowerStatement(lowering, statement, targets)))
      steps.push(step);
  }
  for (const step of steps) builder.emit(step);
}

function lowerBackwardJumps(
  lowering: Lowering,
  marker: Of<'label'>,
  rest: Statement[],
  outer: Targets,
): Step {
  const { builder } = lowering;
  const [again, done] = [builder.addLabel(), builder.addLabel()];
  const site = builder.addSite('branch', marker.span, { name: marker.name });
  const labels = new Map(outer.labels).set(marker.name, again);
  const body = builder.collect(() => {
    lowerList(lowering, rest, { ...outer, labels });
    if (rest.at(-1)?.kind !== 'goto') builder.emit({ op: 'exit', label: done });
  });
  const after: Step[] = [{ op: 'block', label: again, body }];
  return {
    op: 'block',
    label: done,
    body: [{ op: 'loop', site, before: [], after, clues: { walks: [] }, course: 'open' }],
  };
}

function declare(lowering: Lowering, { variable: local, initializer, span }: Of<'declare'>): void {
  const { builder } = lowering;
  if (local.type.kind === 'array' && local.type.size === 0) {
    const [site, result] = [
      builder.addSite('call', span, { name: local.name }),
      builder.addVariable(),
    ];
    builder.emit({
      op: 'service',
      site,
      service: { kind: 'reserve' },
      arguments: [bytesOf(lowering, local.type)],
      result,
    });
    lowering.homes.set(local, { address: variable(result) });
  } else if (initializer) initialise(lowering, local, initializer, span);
}

function lowerIf(lowering: Lowering, statement: Of<'if'>, targets: Targets): void {
  const { builder } = lowering;
  const test = lowerValue(lowering, statement.test);
  const [then, otherwise] = [statement.then, statement.otherwise].map((arm) =>
    builder.collect(() => arm && lowerStatement(lowering, arm, targets)),
  );
  builder.branch(statement.test.span, test, then, otherwise);
}

function lowerLoop(lowering: Lowering, loop: Of<'loop'>, outer: Targets): void {
  const { builder } = lowering;
  if (loop.initial) lowerStatement(lowering, loop.initial, outer);
  const targets = { ...outer, break: builder.addLabel(), continue: builder.addLabel() };
  const lowerPass = (): void => {
    const body = builder.collect(() => lowerStatement(lowering, loop.body, targets));
    builder.emit({ op: 'block', label: targets.continue, body });
  };
  // The body of a statement macro is no loop to the user.
  if (loop.form === 'do' && loop.test?.kind === 'constant' && loop.test.value === 0) {
    return builder.emit({ op: 'block', label: targets.break, body: builder.collect(lowerPass) });
  }

  const enclosing = builder.loop;
  const site = (builder.loop = builder.addSite('loop', loop.headerSpan));
  lowering.loops.set(site, { unroll: loop.unroll });
  const [first, ...others] = loop.test ? conjunctsOf(loop.test) : [];
  let test: Value | undefined;
  const isEndless = !first || (first.kind === 'constant' && first.value !== 0);
  const bodyFirst = loop.form === 'do' && !isEndless;
  const before = builder.collect(() => {
    if (bodyFirst) lowerPass();
    if (!isEndless) test = lowerValue(lowering, first);
  });
  const after = builder.collect(() => {
    for (const other of others) {
      builder.branch(
        other.span,
        lowerValue(lowering, other),
        [],
        [{ op: 'exit', label: targets.break }],
      );
    }
    if (!bodyFirst) lowerPass();
    if (loop.step) lowerValue(lowering, loop.step);
  });
  builder.loop = enclosing;
  const clues = { walks: [], ...loop.mustIterate };
  builder.emit({
    op: 'block',
    label: targets.break,
    body: [{ op: 'loop', site, before, test, after, clues, course: 'open' }],
  });
}

function conjunctsOf(test: Expression): Expression[] {
  const isConjunction = test.kind === 'logical' && test.operator === '&&';
  return isConjunction ? [...conjunctsOf(test.left), ...conjunctsOf(test.right)] : [test];
}

/** Finds the number of the case to start at, then runs every case from that one on. */
function lowerSwitch(lowering: Lowering, { value, body }: Of<'switch'>, outer: Targets): void {
  const { builder } = lowering;
  const cases: { value?: number; body: Statement[] }[] = [];
  for (const statement of statementsOf(body)) {
    if (statement.kind === 'case') cases.push({ value: statement.value, body: [] });
    else cases.at(-1)?.body.push(statement);
  }
  const chosen = builder.hold(lowerValue(lowering, value));
  const choices = cases.flatMap((each) =>
    each.value === undefined || Number.isNaN(each.value) ? [] : [each.value],
  );
  const site = builder.addSite('branch', value.span);
  builder.emit({
    op: 'suppose',
    site,
    variable: chosen,
    kind: 'index',
    values: (choices.length ? choices : [0]).map(constant),
  });

  const fallback = cases.findIndex((each) => each.value === undefined);
  const start = builder.hold(constant(fallback < 0 ? cases.length : fallback));
  const targets = { ...outer, break: builder.addLabel() };
  const steps = builder.collect(() => {
    cases.forEach((each, index) => {
      if (each.value === undefined || Number.isNaN(each.value)) return;
      const test = combined(
        '==',
        scalarOf(value.type) ?? 'i32',
        variable(chosen),
        constant(each.value),
      );
      builder.emit({
        op: 'set',
        variable: start,
        value: { op: 'select', test, whenTrue: constant(index), whenFalse: variable(start) },
      });
    });
    cases.forEach((each, index) => {
      const arm = builder.collect(() => lowerList(lowering, each.body, targets));
      if (arm.length > 0)
        builder.branch(value.span, combined('<=', 'i32', variable(start), constant(index)), arm);
    });
  });
  builder.emit({ op: 'block', label: targets.break, body: steps });
}

function assume(lowering: Lowering, { target, value, text, span }: Of<'assume'>): void {
  const { builder } = lowering;
  const type = scalarOf(target.type);
  let [at, stated] = [pinned(lowering, { kind: 'nowhere' }), UNKNOWN];
  // The comment is no code, so what it reads costs nothing.
  const reads = builder.collect(() => {
    at = pinned(lowering, locate(lowering, target));
    stated = lowerValue(lowering, value);
  });
  if (at.kind === 'nowhere' || !type) return;
  builder.emit(...reads.filter(({ op }) => op !== 'touch'));
  const site = builder.addSite('value', span, { name: text });
  const held = at.kind === 'variable' ? at.index : builder.hold(load(lowering, at, type));
  lowering.stated.add(held);
  builder.emit({ op: 'suppose', site, variable: held, kind: 'stated', values: [stated] });
  if (at.kind === 'variable') return;
  builder.emit({
    op: 'store',
    address: at.address,
    value: variable(held),
    type,
    shape: at.shape,
    stated: true,
  });
}
