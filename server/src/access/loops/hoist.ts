import type { Load, Loop, Statement, Store, Suppose, Value } from '#simcore/program/program';
import { escapes, rewritten, someStatement, withLists } from '#simcore/program/statements';
import { keyOf, variable } from '#simcore/program/values';
import type { Cell, Effects } from '../flow/effects';
import { SymbolicPass, type Sighting } from './symbolic';

/** A handle within a handle within a handle; a longer chain of pointers stays in the loop. */
const MAX_ROUNDS = 6;

export interface Hoisted {
  before: Statement[];
  loop: Loop;
  after: Statement[];
}

interface Location {
  address: Value;
  accesses: (Load | Store)[];
}

/**
 * Keeps in variables the values that a loop reads from one place throughout, such as lengths and
 * buffers in a handle, or a global counter. What it touches stays as it is.
 */
export function hoistValues(loop: Loop, effects: Effects, addVariable: () => number): Hoisted {
  const hoisted: Hoisted = { before: [], loop, after: [] };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const replaced = new Round(hoisted, effects, addVariable).replacements;
    if (replaced.size === 0) break;
    hoisted.loop = withLists(hoisted.loop, (list) =>
      rewritten(list, (each) => replaced.get(each) ?? each),
    );
  }
  return hoisted;
}

class Round {
  readonly replacements = new Map<Statement, Statement[]>();
  private readonly locations = new Map<string, Location>();
  private readonly writers = new Map<Cell, Statement[]>();
  private readonly readers = new Map<Cell, Statement[]>();
  private hasCalls = false;
  private readonly mayWait: boolean;

  constructor(
    private readonly hoisted: Hoisted,
    private readonly effects: Effects,
    private readonly addVariable: () => number,
  ) {
    const { test, before, after } = hoisted.loop;
    const waits = ({ op }: Statement): boolean =>
      op === 'call' || op === 'service' || op === 'loop';
    this.mayWait = !test || someStatement([...before, ...after], waits);
    new SymbolicPass(hoisted.loop, (sighting, pass) => this.see(sighting, pass));
    for (const location of this.locations.values()) this.promote(location);
  }

  private see({ statement, resolve }: Sighting, pass: SymbolicPass): void {
    if (statement.op === 'suppose') return this.hoistSupposition(statement, resolve, pass);
    this.hasCalls ||= statement.op === 'call';
    for (const cell of this.effects.writtenBy(statement))
      listIn(this.writers, cell).push(statement);
    for (const cell of this.effects.readBy(statement)) listIn(this.readers, cell).push(statement);
    if (statement.op !== 'load' && statement.op !== 'store') return;
    const address = resolve(statement.address);
    if (!pass.isInvariant(address)) return;
    const key = `${statement.type} ${keyOf(address)}`;
    const location = this.locations.get(key) ?? { address, accesses: [] };
    this.locations.set(key, location);
    location.accesses.push(statement);
  }

  private hoistSupposition(
    suppose: Suppose,
    resolve: Sighting['resolve'],
    pass: SymbolicPass,
  ): void {
    const subject = resolve(variable(suppose.variable));
    const values = suppose.values.map(resolve);
    const identity = suppose.identity && resolve(suppose.identity);
    const isInvariant = [subject, ...values, identity ?? subject].every((value) =>
      pass.isInvariant(value),
    );
    if (suppose.kind === 'index' || !isInvariant) return;
    if (subject.op === 'variable' && subject.index === suppose.variable) {
      this.hoisted.before.push({ ...suppose, values, identity });
      return void this.replacements.set(suppose, []);
    }
    const held = this.addVariable();
    this.hoisted.before.push(
      { op: 'set', variable: held, value: subject },
      { ...suppose, variable: held, values, identity },
    );
    this.replacements.set(suppose, [
      { op: 'set', variable: suppose.variable, value: variable(held) },
    ]);
  }

  private promote({ address, accesses }: Location): void {
    const load = accesses.find((access) => access.op === 'load');
    if (!load || (load.unsettled && this.mayWait)) return;
    const cells = this.effects.reachedBy(load);
    const own = new Set<Statement>(accesses);
    const hasOthers = (users: Map<Cell, Statement[]>): boolean =>
      cells.some((cell) => users.get(cell)?.some((statement) => !own.has(statement)));
    if (hasOthers(this.writers)) return;

    const { before, after } = this.hoisted.loop;
    const storesAtEnd =
      !this.hasCalls && !hasOthers(this.readers) && !escapes([...before, ...after]);
    const held = this.addVariable();
    this.hoisted.before.push({ ...load, variable: held, address });
    for (const access of accesses) {
      if (access.op === 'load') {
        this.replacements.set(access, [
          { op: 'set', variable: access.variable, value: variable(held) },
        ]);
        continue;
      }
      const set: Statement = { op: 'set', variable: held, value: access.value };
      this.replacements.set(access, storesAtEnd ? [set] : [access, set]);
    }
    const store = accesses.find((access) => access.op === 'store');
    if (store && storesAtEnd) this.hoisted.after.push({ ...store, address, value: variable(held) });
  }
}

function listIn(lists: Map<Cell, Statement[]>, cell: Cell): Statement[] {
  let list = lists.get(cell);
  if (!list) lists.set(cell, (list = []));
  return list;
}
