import type { Statement } from '#simcore/program/program';
import { someStatement, withLists } from '#simcore/program/statements';

/** A function's body changed so that one call runs every one of its loops at least once. */
export function forced(body: Statement[]): Statement[] {
  return forcedList(body, { dropped: new Set(), isInLoop: false });
}

interface Surroundings {
  /** Blocks that are not left early, because a loop of theirs could be missed. */
  dropped: ReadonlySet<number>;
  isInLoop: boolean;
}

function forcedList(list: Statement[], around: Surroundings): Statement[] {
  return list.flatMap((statement) => forcedStatement(statement, around));
}

function forcedStatement(statement: Statement, around: Surroundings): Statement | Statement[] {
  switch (statement.op) {
    case 'return':
      return around.isInLoop ? statement : [];
    case 'exit':
      return around.dropped.has(statement.label) ? [] : statement;
    case 'service':
      return statement.service.kind === 'stop' ? [] : statement;
    case 'trips':
      return { ...statement, atLeastOnce: true };
    case 'if': {
      if (!holdsLoop([statement])) return withLists(statement, (arm) => forcedList(arm, around));
      // Both arms run, so a return in either would no longer be under any condition.
      return forcedList([...statement.then, ...statement.otherwise], {
        ...around,
        isInLoop: false,
      });
    }
    case 'block': {
      const dropped = new Set(around.dropped);
      if (holdsLoop(statement.body)) dropped.add(statement.label);
      return withLists(statement, (body) => forcedList(body, { ...around, dropped }));
    }
    case 'loop':
    case 'repeat': {
      // A loop keeps its ways out, or it might never end.
      const loop = withLists(statement, (body) =>
        forcedList(body, { dropped: new Set(), isInLoop: true }),
      );
      return loop.op === 'loop' ? { ...loop, atLeastOnce: true } : loop;
    }
    default:
      return statement;
  }
}

function holdsLoop(list: Statement[]): boolean {
  return someStatement(
    list,
    (statement) => statement.op === 'count' && statement.counter === 'runs',
  );
}
