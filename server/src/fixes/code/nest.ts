import type { CFunction, Expression, LocalVariable, Statement } from '../../c/model';
import type { Sources } from '../../project/source';
import { sameStart, textAt } from '../linking/script-edits';
import {
  assignedIn,
  assignmentIn,
  countedLoop,
  isLocal,
  soleStatementOf,
  type CountedLoop,
  type Loop,
} from '../safety/counted-loop';
import { allExpressionsOf, statementsOf } from '../safety/syntax';
import type { Scene } from '../scene';
import { withoutCommentsAndStrings } from '../text/lines';
import { localsInMemory } from './dependence/addresses';
import { objectionToInterleaving, objectionToReordering, type Band } from './dependence/legality';

/** Two counted loops. Between them stands nothing, or what starts and saves a result. */
export interface Pair {
  /** The outer loop alone. */
  band: Band;
  outer: CountedLoop;
  inner: CountedLoop;
  /** Declarations without a value in the outer body. */
  declarations: Statement[];
  /** `sum = 0;` or `c[i] = 0;` before the inner loop. */
  start?: Statement;
  /** `c[i] = sum;` after it. */
  saved?: { sum: LocalVariable; store: Statement };
}

/** The finding's loop and those around it in its function, outermost first. */
export function loopsAround({
  analysis,
  loop,
}: Scene): { owner: CFunction; loops: Loop[] } | undefined {
  const owner = analysis.link.program.functions.get(loop.function);
  const all = statementsOf(owner?.body).filter((each) => each.kind === 'loop');
  const own = all.findLast(({ headerSpan }) => sameStart(headerSpan, loop.site.span));
  return owner && own && { owner, loops: all.filter((each) => statementsOf(each).includes(own)) };
}

/** The innermost pair comes first. */
export function pairsAround(scene: Scene): Pair[] {
  const { owner, loops = [] } = loopsAround(scene) ?? {};
  const counted = loops.map(countedLoop);
  return counted
    .flatMap((inner, depth) => {
      const outer = counted[depth - 1];
      if (!owner || !outer || !inner) return [];
      return pairOf({ program: scene.analysis.link.program, owner, loops: [outer] }, inner) ?? [];
    })
    .reverse();
}

export function isPerfect({ outer, inner }: Pair): boolean {
  return soleStatementOf(outer.statement.body) === inner.statement;
}

/** A clause on why the inner loop, or blocks of it, cannot go outside the outer one. */
export function objectionToHoisting(sources: Sources, pair: Pair): string | undefined {
  const { band, outer, inner, saved } = pair;
  return (
    objectionToRewriting(sources, [outer, inner]) ??
    (isPerfect(pair)
      ? objectionToReordering({ ...band, loops: [outer, inner] }, [1, 0])
      : objectionToInterleaving(band, inner, saved))
  );
}

export function objectionToRewriting(
  sources: Sources,
  loops: readonly CountedLoop[],
): string | undefined {
  const [{ statement: nest }] = loops;
  if (loops.some(({ statement }) => statement.mustIterate || statement.unroll !== undefined)) {
    return 'a pragma describes the present loops';
  }
  const text = textAt(sources, nest.span);
  const isWritten = ({ statement: { headerSpan, body } }: CountedLoop): boolean =>
    /^for\s*\([^]*\)$/.test(textAt(sources, headerSpan)) && headerSpan.end <= body.span.start;
  const endsPlainly = /[;}]$/.test(text) && !/\\\s*$/m.test(text);
  if (!loops.every(isWritten) || !endsPlainly) return 'a macro writes part of the loops';
  return /^\s*#/m.test(withoutCommentsAndStrings(text))
    ? 'the loops hold preprocessor lines'
    : undefined;
}

function pairOf(band: Band, inner: CountedLoop): Pair | undefined {
  const [outer] = band.loops;
  const body = soleStatementOf(outer.statement.body);
  const parts = body.kind === 'block' ? body.body : [body];
  const declarations = parts.filter(
    (each) =>
      each.kind === 'declare' &&
      !each.initializer &&
      !localsInMemory(band.owner).has(each.variable),
  );
  const statements = parts.filter((each) => !declarations.includes(each));
  const pair = { band, outer, inner, declarations };
  const [first, second, store] = statements;
  if (statements.length === 1) return first === inner.statement ? pair : undefined;
  if (second !== inner.statement) return undefined;
  if (statements.length === 2) return memoryAssignment(first) && { ...pair, start: first };
  const [start, end] = [assignmentIn(first), memoryAssignment(store)];
  if (statements.length > 3 || !start || !end || !isLocal(end.value, start.variable))
    return undefined;
  const changed = assignedIn(outer.statement.body);
  const inPlace = allExpressionsOf({
    kind: 'expression',
    expression: end.target,
    span: store.span,
  });
  const isSteady = inPlace.every(
    (each) => each.kind !== 'call' && !(each.kind === 'local' && changed.has(each.variable)),
  );
  const hasEffects = allExpressionsOf(first).some(
    (each) =>
      each.kind === 'call' ||
      each.kind === 'update' ||
      (each.kind === 'assign' && !isLocal(each.target, start.variable)),
  );
  const isPlain = !hasEffects && !localsInMemory(band.owner).has(start.variable);
  const isBitField = end.target.kind === 'member' && end.target.field.bitField !== undefined;
  if (!isSteady || !isPlain || isBitField) return undefined;
  return { ...pair, start: first, saved: { sum: start.variable, store } };
}

/** `place = value;` that changes no local. */
function memoryAssignment(
  statement: Statement,
): { target: Expression; value: Expression } | undefined {
  if (statement.kind !== 'expression' || statement.expression.kind !== 'assign') return undefined;
  const changes = allExpressionsOf(statement).filter(
    ({ kind }) => kind === 'assign' || kind === 'update',
  );
  return changes.length === 1 && assignedIn(statement).size === 0
    ? statement.expression
    : undefined;
}
