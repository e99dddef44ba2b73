import type { Branch, Call, Routine, Statement } from '#simcore/program/program';
import { escapes, forEachStatement, rewritten, someStatement } from '#simcore/program/statements';
import type { SymbolId } from '../../c/model';
import type { Effects } from './effects';

/** Chooses, for every branch, the way to go when its test turns out to be unknown. */
export class BranchGuesses {
  private readonly looping = new Map<SymbolId, boolean>();
  private readonly halting = new Map<SymbolId, boolean>();

  constructor(
    private readonly routines: ReadonlyMap<SymbolId, Routine>,
    private readonly effects: Effects,
  ) {}

  chosen(body: Statement[]): Statement[] {
    return rewritten(body, (each) =>
      each.op === 'if' ? { ...each, guess: this.guessFor(each) } : each,
    );
  }

  /** All that the guesses rest on beyond the function itself, as two bits for each of its calls. */
  traitsOf(call: Call): string {
    return `${Number(this.isHalt(call))}${Number(this.loops([call]))}`;
  }

  /**
   * An arm that halts, or leaves without doing any work, handles an error and is avoided.
   * Otherwise the arms take turns, the busier first.
   */
  private guessFor({ then, otherwise }: Branch): Branch['guess'] {
    const [thenHalts, otherwiseHalts] = [this.halts(then), this.halts(otherwise)];
    if (thenHalts !== otherwiseHalts) return { first: otherwiseHalts, alternate: false };
    const [thenLeaves, otherwiseLeaves] = [leaves(then), leaves(otherwise)];
    if (thenLeaves !== otherwiseLeaves && !this.loops(thenLeaves ? then : otherwise)) {
      return { first: otherwiseLeaves, alternate: false };
    }
    const [thenLoops, otherwiseLoops] = [this.loops(then), this.loops(otherwise)];
    const first = thenLoops === otherwiseLoops ? sizeOf(then) >= sizeOf(otherwise) : thenLoops;
    return { first, alternate: true };
  }

  private loops(list: Statement[]): boolean {
    return someStatement(list, (statement) => {
      if (statement.op !== 'call') return statement.op === 'loop';
      return this.effects
        .calleesOf(statement)
        .some((id) => this.ask(this.looping, id, (body) => this.loops(body)));
    });
  }

  private halts(list: Statement[]): boolean {
    for (const statement of list) {
      if (this.isHalt(statement)) return true;
      if (escapes([statement])) return false;
    }
    return false;
  }

  private isHalt(statement: Statement): boolean {
    if (statement.op === 'service') return statement.service.kind === 'stop';
    if (statement.op === 'block') return this.halts(statement.body);
    if (statement.op === 'loop') return !statement.test && !escapes(statement.after);
    if (statement.op !== 'call' || statement.target.op !== 'symbol') return false;
    return this.ask(this.halting, statement.target.id, (body) => this.halts(body));
  }

  private ask(
    answers: Map<SymbolId, boolean>,
    id: SymbolId,
    answer: (body: Statement[]) => boolean,
  ): boolean {
    if (!answers.has(id)) {
      // Recursion finds this and goes no deeper.
      answers.set(id, false);
      answers.set(id, answer(this.routines.get(id)?.body ?? []));
    }
    return answers.get(id) === true;
  }
}

function leaves(list: Statement[]): boolean {
  const last = list.at(-1);
  return last?.op === 'return' || last?.op === 'exit';
}

function sizeOf(list: Statement[]): number {
  let size = 0;
  forEachStatement(list, () => size++);
  return size;
}
