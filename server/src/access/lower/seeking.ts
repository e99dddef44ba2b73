import type { Expression, IntegerType, LocalVariable, Statement } from '../../c/model';
import { substatementsOf } from '../../c/walk';
import type { Span } from '../../project/source';
import { casesIn, gotosIn, isMarker, statementsOf, type Marker } from './jumps';

const INT: IntegerType = { kind: 'integer', size: 4, align: 4, bits: 32, signed: true };
const RESTART = 'restart seeking';

/**
 * Rewrites a body with jumps into blocks or across each other as one with a single plain jump.
 * A jump notes the number of its target and restarts the function, which skips every statement and
 * enters every branch and loop on the way until it meets that target.
 */
export function withSeeking(body: Statement): Statement {
  return new Seeker(body).rewrite();
}

class Seeker {
  private readonly span: Span;
  private readonly sought: LocalVariable;
  private readonly numbers = new Map<Marker, number>();
  private readonly labels = new Map<string, number>();

  constructor(private readonly body: Statement) {
    this.span = body.span;
    this.sought = { name: 'jump target', type: INT, volatile: false, span: body.span };
    const targets = new Set(gotosIn([body]));
    for (const marker of markersIn(body)) {
      if (marker.kind === 'label' && !targets.has(marker.name)) continue;
      this.numbers.set(marker, this.numbers.size + 1);
      if (marker.kind === 'label') this.labels.set(marker.name, this.numbers.size);
    }
  }

  rewrite(): Statement {
    const restart: Statement = { kind: 'label', name: RESTART, span: this.span };
    return this.block(this.seek(0), restart, this.list(this.body));
  }

  private list(statement: Statement): Statement {
    return this.block(...statementsOf(statement).map((each) => this.guarded(each)));
  }

  private guarded(statement: Statement): Statement {
    const running = this.isSought(0);
    if (isMarker(statement)) return this.when(this.leadsInto(statement), this.seek(0));
    return this.when(
      this.logical('||', running, this.leadsInto(statement)),
      this.entered(statement),
    );
  }

  private entered(statement: Statement): Statement {
    if (markersIn(statement).length === 0 && gotosIn([statement]).length === 0) return statement;
    const running = this.isSought(0);
    switch (statement.kind) {
      case 'block':
        return this.list(statement);
      case 'goto': {
        const restart: Statement = { kind: 'goto', label: RESTART, span: statement.span };
        const target = this.labels.get(statement.label);
        return target === undefined ? this.block() : this.block(this.seek(target), restart);
      }
      case 'if': {
        const test = this.logical(
          '||',
          this.leadsInto(statement.then),
          this.logical('&&', running, statement.test),
        );
        const otherwise = statement.otherwise && this.list(statement.otherwise);
        return { ...statement, test, then: this.list(statement.then), otherwise };
      }
      case 'loop': {
        if (markersIn(statement).length === 0)
          return { ...statement, body: this.list(statement.body) };
        const test =
          statement.test && this.logical('||', this.leadsInto(statement), statement.test);
        const initial = statement.initial && this.when(running, statement.initial);
        return { ...statement, initial, test, body: this.list(statement.body) };
      }
      case 'switch':
        return this.enteredSwitch(statement);
      default:
        return statement;
    }
  }

  /** One plain switch picks the marker to seek; a second holds the body, for its `break`s. */
  private enteredSwitch(statement: Extract<Statement, { kind: 'switch' }>): Statement {
    const { span } = statement;
    const picks = casesIn(statement.body).flatMap((marker): Statement[] => [
      marker,
      this.seek(this.numbers.get(marker) ?? 0),
      { kind: 'break', span },
    ]);
    const body = this.block({ kind: 'case', span }, this.list(statement.body));
    return this.block(
      this.when(this.isSought(0), { ...statement, body: this.block(...picks) }),
      this.when(this.leadsInto(statement.body), {
        kind: 'switch',
        value: this.number(0),
        body,
        span,
      }),
    );
  }

  /** Markers are numbered in order, so those inside a statement form a range. */
  private leadsInto(statement: Statement): Expression {
    const numbers = markersIn(statement).flatMap((marker) => this.numbers.get(marker) ?? []);
    if (numbers.length === 0) return this.number(0);
    return this.logical(
      '&&',
      this.isSought(numbers[0], '>='),
      this.isSought(numbers[numbers.length - 1], '<='),
    );
  }

  private isSought(number: number, operator: '==' | '>=' | '<=' = '=='): Expression {
    return {
      kind: 'binary',
      operator,
      left: this.variable(),
      right: this.number(number),
      ...this.typed(),
    };
  }

  private seek(number: number): Statement {
    const expression: Expression = {
      kind: 'assign',
      target: this.variable(),
      value: this.number(number),
      ...this.typed(),
    };
    return { kind: 'expression', expression, span: this.span };
  }

  private logical(operator: '&&' | '||', left: Expression, right: Expression): Expression {
    return { kind: 'logical', operator, left, right, ...this.typed() };
  }

  private when(test: Expression, then: Statement): Statement {
    return { kind: 'if', test, then, span: then.span };
  }

  private block(...body: Statement[]): Statement {
    return { kind: 'block', body, span: this.span };
  }

  private variable(): Expression {
    return { kind: 'local', variable: this.sought, ...this.typed() };
  }

  private number(value: number): Expression {
    return { kind: 'constant', value, ...this.typed() };
  }

  private typed(): { type: IntegerType; span: Span } {
    return { type: INT, span: this.span };
  }
}

function markersIn(statement: Statement): Marker[] {
  return isMarker(statement) ? [statement] : substatementsOf(statement).flatMap(markersIn);
}
