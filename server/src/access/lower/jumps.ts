import type { Statement } from '../../c/model';
import { substatementsOf, visitStatements } from '../../c/walk';

/** Tells the jumps that nested blocks can express from those that need a search for their target. */

export type Marker = Extract<Statement, { kind: 'label' | 'case' }>;

export function statementsOf(statement: Statement): Statement[] {
  return statement.kind === 'block' ? statement.body : [statement];
}

export function isMarker(statement: Statement): statement is Marker {
  return statement.kind === 'label' || statement.kind === 'case';
}

export function gotosIn(statements: Statement[]): string[] {
  const labels: string[] = [];
  for (const statement of statements) {
    visitStatements(statement, (inner) => {
      if (inner.kind === 'goto') labels.push(inner.label);
    });
  }
  return labels;
}

/** The `case` markers of a switch, without those of switches inside it. */
export function casesIn(statement: Statement): Extract<Statement, { kind: 'case' }>[] {
  if (statement.kind === 'case') return [statement];
  return statement.kind === 'switch' ? [] : substatementsOf(statement).flatMap(casesIn);
}

/**
 * True if every goto leads to a label of a list that it is in, other than a switch's, and a label
 * that is jumped back to is the only one of its list, and every `case` lies directly in its switch.
 */
export function hasPlainJumps(body: Statement): boolean {
  const gotos = gotosIn([body]);
  let isPlain = true;
  let reached = 0;
  const checkList = (list: Statement[]): void => {
    const markers = list.filter(
      (each) => each.kind === 'case' || (each.kind === 'label' && gotos.includes(each.name)),
    );
    for (const marker of markers) {
      if (marker.kind !== 'label') continue;
      const later = list.slice(list.indexOf(marker));
      reached += gotosIn(list).filter((label) => label === marker.name).length;
      if (markers.length > 1 && gotosIn(later).includes(marker.name)) isPlain = false;
      if (markers.some(({ kind }) => kind === 'case')) isPlain = false;
    }
    for (const statement of list) {
      if (statement.kind === 'switch') {
        const direct = statementsOf(statement.body).filter(({ kind }) => kind === 'case');
        if (direct.length !== casesIn(statement.body).length) isPlain = false;
      }
      const inner = statement.kind === 'block' ? [statement] : substatementsOf(statement);
      for (const each of inner) checkList(statementsOf(each));
    }
  };
  checkList(statementsOf(body));
  return isPlain && reached === gotos.length;
}
