import type { Statement, TripClues, Value } from './program';
import { UNKNOWN } from './values';

/** Ways to look through statements and to rebuild them. */

export function listsOf(statement: Statement): Statement[][] {
  switch (statement.op) {
    case 'if':
      return [statement.then, statement.otherwise];
    case 'loop':
      return [statement.before, statement.after];
    case 'repeat':
      return [statement.resume, statement.body];
    case 'block':
      return [statement.body];
    default:
      return [];
  }
}

export function withLists<Kind extends Statement>(
  statement: Kind,
  rebuild: (list: Statement[]) => Statement[],
): Kind {
  switch (statement.op) {
    case 'if':
      return {
        ...statement,
        then: rebuild(statement.then),
        otherwise: rebuild(statement.otherwise),
      };
    case 'loop':
      return { ...statement, before: rebuild(statement.before), after: rebuild(statement.after) };
    case 'repeat':
    case 'block':
      return { ...statement, body: rebuild(statement.body) };
    default:
      return statement;
  }
}

/** Replaces every statement, inner ones first, with what `rewrite` makes of it. What stays is shared. */
export function rewritten(
  list: Statement[],
  rewrite: (statement: Statement) => Statement | Statement[],
): Statement[] {
  const result: Statement[] = [];
  for (const statement of list) {
    const rebuilt = withLists(statement, (inner) => rewritten(inner, rewrite));
    const made = rewrite(areSame(listsOf(rebuilt), listsOf(statement)) ? statement : rebuilt);
    if (Array.isArray(made)) for (const each of made) result.push(each);
    else result.push(made);
  }
  return compacted(result, list);
}

/** `original` if the list equals it, and otherwise a copy without the room that growing has left. */
export function compacted(list: Statement[], original: Statement[]): Statement[] {
  return areSame(list, original) ? original : list.slice();
}

function areSame<Part>(first: Part[], second: Part[]): boolean {
  return first.length === second.length && first.every((part, at) => part === second[at]);
}

export function forEachStatement(list: Statement[], visit: (statement: Statement) => void): void {
  for (const statement of list) {
    visit(statement);
    for (const inner of listsOf(statement)) forEachStatement(inner, visit);
  }
}

export function someStatement(list: Statement[], test: (statement: Statement) => boolean): boolean {
  return list.some(
    (statement) =>
      test(statement) || listsOf(statement).some((inner) => someStatement(inner, test)),
  );
}

export function isLoop(statement: Statement): boolean {
  return statement.op === 'loop' || statement.op === 'repeat' || statement.op === 'stream';
}

/** Whether control can leave the list other than at its end. */
export function escapes(list: Statement[], labels: readonly number[] = []): boolean {
  return list.some((statement) => {
    if (statement.op === 'return') return true;
    if (statement.op === 'exit') return !labels.includes(statement.label);
    const inside = statement.op === 'block' ? [...labels, statement.label] : labels;
    return listsOf(statement).some((inner) => escapes(inner, inside));
  });
}

/** The variable that a statement itself assigns. */
export function assignedBy(statement: Statement): number | undefined {
  switch (statement.op) {
    case 'set':
    case 'load':
    case 'trips':
      return statement.variable;
    case 'call':
    case 'service':
      return statement.result;
    case 'repeat':
      return statement.counter;
    default:
      return undefined;
  }
}

export function assignedIn(list: Statement[]): Set<number> {
  const assigned = new Set<number>();
  forEachStatement(list, (statement) => {
    const variable = assignedBy(statement);
    if (variable !== undefined) assigned.add(variable);
  });
  return assigned;
}

/** The values that a statement itself reads, not those of the statements in it. */
export function valuesOf(statement: Statement): Value[] {
  switch (statement.op) {
    case 'set':
      return [statement.value];
    case 'suppose':
      return statement.identity ? [...statement.values, statement.identity] : statement.values;
    case 'load':
    case 'touch':
      return [statement.address];
    case 'store':
      return [statement.address, statement.value];
    case 'copy':
      return [statement.to, statement.from, statement.bytes];
    case 'fill':
      return [statement.to, statement.byte, statement.bytes];
    case 'stream':
      return [
        statement.iterations,
        ...statement.accesses.flatMap((access) => [access.start, access.stride]),
      ];
    case 'idle':
      return [statement.cycles];
    case 'count':
      return [statement.amount];
    case 'call':
      return [statement.target, ...statement.arguments];
    case 'service':
      return statement.arguments;
    case 'if':
      return [statement.test];
    case 'loop':
      return [...(statement.test ? [statement.test] : []), ...valuesOfClues(statement.clues)];
    case 'trips':
      return [
        statement.count,
        ...valuesOfClues(statement.clues),
        ...statement.implies.map((implied) => implied.value),
      ];
    case 'repeat':
      return [statement.trips];
    case 'return':
      return statement.value ? [statement.value] : [];
    default:
      return [];
  }
}

export function valuesOfClues(clues: TripClues): Value[] {
  return clues.walks.flatMap(({ start, stride, end }) => [start, stride, end ?? UNKNOWN]);
}
