import { Counter } from '../../cache/tally';
import type {
  Branch,
  Call,
  Load,
  Loop,
  Repeat,
  Statement,
  Store,
  Stream,
  Suppose,
  Touch,
  Trips,
  Value,
} from '../../program/program';
import { SCALARS } from '../../program/arithmetic';
import { escapes, valuesOfClues } from '../../program/statements';
import { UNKNOWN } from '../../program/values';
import { ASSUMED_LENGTH } from '../guesser';
import { mayBeCutShort, traitsOf, weightOf } from '../loop-traits';
import { OpenLoop } from '../open-loop';
import { Streamer } from '../streamer';
import type { Links } from './links';
import { isSmallInteger, type ValueCode, wrapped } from './value-code';

export interface ProgramCode {
  links: Links;
  routineIndexes: Map<string, number>;
  hasWideValues: boolean;
  /** Compiles the expression of a function, which may use the names that `links` has given out. */
  instantiate: <Compiled>(code: string, links: Links) => Compiled;
}

/** Writes statements as JavaScript that does what the interpreter does. */
export class StatementCode {
  protected readonly links: Links;

  constructor(
    protected readonly routine: number,
    protected readonly program: ProgramCode,
    protected readonly values: ValueCode,
  ) {
    this.links = program.links;
  }

  list(list: Statement[]): string {
    return list.map((statement) => this.values.scoped(() => this.statement(statement))).join('\n');
  }

  protected statement(statement: Statement): string {
    const { values } = this;
    const slot = 'site' in statement ? `slots + ${statement.site}` : '';
    switch (statement.op) {
      case 'set':
        return `v${statement.variable} = ${values.of(statement.value)};`;
      case 'suppose':
        return this.suppose(statement, slot);
      case 'load':
        return this.load(statement);
      case 'store':
        return this.store(statement);
      case 'copy':
        return `runtime.copy(${this.operands(statement.to, statement.from, statement.bytes)});`;
      case 'fill':
        return `runtime.fill(${this.operands(statement.to, statement.byte, statement.bytes)});`;
      case 'touch':
        return this.touch(statement, slot);
      case 'stream':
        return this.stream(statement);
      case 'idle':
        return `runtime.idle(${values.number(statement.cycles)});`;
      case 'fetch':
        return `runtime.fetch(${slot}, ${this.links.nameOf(this.routine)}, ${statement.from}, ${statement.to}, ${statement.density});`;
      case 'count':
        return `runtime.count(${slot}, ${Counter[statement.counter]}, ${values.number(statement.amount)});`;
      case 'call':
        return this.call(statement, slot);
      case 'service': {
        const service = this.links.nameOf(statement.service);
        return `${assignment(statement.result)}services.perform(${slot}, ${service}, ${values.numbers(statement.arguments)});`;
      }
      case 'if':
        return this.branch(statement, slot);
      case 'loop':
        return this.loop(statement, slot);
      case 'trips':
        return this.trips(statement, slot);
      case 'repeat':
        return this.repeat(statement, slot);
      case 'block':
        return `label${statement.label}: {\n${this.list(statement.body)}\n}`;
      case 'exit':
        return `break label${statement.label};`;
      case 'return':
        return `return ${values.of(statement.value ?? UNKNOWN)};`;
    }
  }

  protected operands(...operands: Value[]): string {
    return operands.map((operand) => this.values.number(operand)).join(', ');
  }

  private suppose({ variable, kind, values, identity }: Suppose, slot: string): string {
    const name = `v${variable}`;
    const operands = `${this.values.numbers(values)}, ${this.operands(identity ?? UNKNOWN)}`;
    return `if (${name} !== ${name}) ${name} = guesser.suppose(${slot}, '${kind}', ${operands});`;
  }

  private load({ variable, address, type }: Load): string {
    const name = `v${variable}`;
    const at = this.operands(address);
    if (!isSmallInteger(type)) return `${name} = memory.load(${at}, '${type}');`;
    const { bytes, signed } = SCALARS[type];
    const load = `${name} = memory.loadSmall(${at}, ${bytes});`;
    return signed ? load : `${load} if (${name} === ${name}) ${name} = ${wrapped(name, type)};`;
  }

  private store({ address, value, type }: Store): string {
    const at = this.operands(address);
    if (!isSmallInteger(type)) return `memory.store(${at}, '${type}', ${this.values.of(value)});`;
    return `memory.storeSmall(${at}, ${SCALARS[type].bytes}, ${this.operands(value)});`;
  }

  protected touch({ address, write, size, gap }: Touch, slot: string): string {
    const [at, row] = [this.values.temporary(), this.values.temporary()];
    const found = `(${row} = rows.find(${slot}, ${at} = ${this.operands(address)})) >= 0`;
    const passed = this.links.runtime.machine.wideAddresses ? at : `${at} | 0`;
    return `if (${found}) machine.${write ? 'write' : 'read'}(${row}, ${passed}, ${size}, ${gap});`;
  }

  private stream(stream: Stream): string {
    const streamer = this.links.nameOf(new Streamer(this.links.runtime, stream));
    const iterations = this.values.temporary();
    const filled = stream.accesses.map(
      ({ start, stride }, k) =>
        `${streamer}.starts[${k}] = ${this.operands(start)}; ${streamer}.strides[${k}] = ${this.operands(stride)};`,
    );
    return `if ((${iterations} = ${this.operands(stream.iterations)}) > 0) {
      ${filled.join('\n')}
      ${streamer}.run(slots, ${iterations});
    }`;
  }

  private call({ target, arguments: operands, result }: Call, slot: string): string {
    const { values } = this;
    const names = operands.map(() => values.temporary());
    const computed = operands.map((operand, k) => `${names[k]} = ${values.of(operand)};`);
    const direct = target.op === 'symbol' ? this.program.routineIndexes.get(target.id) : undefined;
    const [routine, slots] = [values.temporary(), values.temporary()];
    const index = direct === undefined ? undefined : this.links.nameOf(direct);
    return `${computed.join(' ')}
      ${routine} = ${index ?? `runtime.resolve(${slot}, ${this.operands(target)})`};
      if ((${slots} = runtime.enter(${slot}, ${routine})) >= 0) {
        ${assignment(result)}routines[${routine}](${[slots, ...names].join(', ')});
        calls.leave();
      } else ${assignment(result)}NaN;`;
  }

  private branch({ test, then, otherwise, guess }: Branch, slot: string): string {
    const value = this.values.temporary();
    const prolong = guess.prolongs === undefined ? '' : `open${guess.prolongs}.prolonged = true, `;
    const guessed = `(${prolong}guesser.branch(${slot}, ${guess.first}, ${guess.alternate}))`;
    return `if ((${value} = ${this.values.of(test)}) || (${value} !== ${value} && ${guessed})) {
      ${this.list(then)}
    } else {
      ${this.list(otherwise)}
    }`;
  }

  private loop(loop: Loop, slot: string): string {
    const { links, values } = this;
    const [run, test] = [`open${loop.site}`, values.temporary()];
    const weight = weightOf([...loop.before, ...loop.after]);
    return `for (const ${run} = new ${links.nameOf(OpenLoop)}(runtime, ${slot}, ${links.nameOf(loop)}, ${weight}); ; ) {
      ${this.list(loop.before)}
      ${test} = ${loop.test ? values.number(loop.test) : 1};
      if (${run}.needsGuess(${test})) ${run}.guess(${values.numbers(valuesOfClues(loop.clues))});
      if (!${run}.continues(${test})) break;
      ${this.list(loop.after)}
    }`;
  }

  private trips({ variable, count, clues, implies, atLeastOnce }: Trips, slot: string): string {
    const { values } = this;
    const [name, recount] = [`v${variable}`, values.temporary()];
    const walks = values.numbers(valuesOfClues(clues));
    const implied = implies.map(
      (each) =>
        `if (v${each.variable} !== v${each.variable}) v${each.variable} = ${values.of(each.value)};`,
    );
    return `if (!((${name} = ${values.number(count)}) >= ${atLeastOnce ? 1 : 0})) {
      ${name} = guesser.trips(${slot}, ${this.links.nameOf(clues)}, ${walks}, ${ASSUMED_LENGTH});
      ${implied.join('\n')}
      if ((${recount} = ${values.number(count)}) > 0) ${name} = ${recount};
    }`;
  }

  private repeat(loop: Repeat, slot: string): string {
    const { links, values } = this;
    const known = traitsOf(loop);
    const traits = links.nameOf(known);
    // A run for values alone has no use for such a loop, which would only use up its allowance.
    const onlyAccesses = known.leaf && !known.carriesValues && !known.escapes;
    const count = values.number(loop.trips);
    const [trips, pace, at, stop] = ['trips', 'pace', 'at', 'stop'].map(
      (name) => name + loop.counter,
    );
    const stretch = this.stretch(loop, at, stop);
    // A `continue` in `finally` overrides the jump, for a pace that only looks ahead.
    const guarded = `try { ${stretch} }
      catch (error) { if (!${pace}?.survives(error)) throw error; }
      finally { if (${pace}?.goesOn(${at})) continue; }`;
    const iterations = `for (let ${at} = 0, ${stop} = ${trips}; ${pace} ? ${pace}.next() : ${at} < ${stop}; ) {
      if (${pace}) { ${at} = ${pace}.from; ${stop} = ${pace}.to; }
      v${loop.counter} = ${at};
      ${this.list(loop.resume)}
      ${escapes(loop.body) ? guarded : stretch}
    }`;
    return `{
      const ${trips} = ${onlyAccesses ? `runtime.rows.live ? ${count} : 0` : count};
      const ${pace} = !(${trips} > 0) || runtime.isCheap(${slot}, ${trips}, ${traits})
        ? undefined
        : runtime.pace(${slot}, ${trips}, ${links.nameOf(loop)}, ${traits});
      ${mayBeCutShort(loop) ? `try { ${iterations} } finally { ${pace}?.close(); }` : iterations}
    }`;
  }

  /** Runs iterations until the variable named `at` reaches `stop`. */
  protected stretch(loop: Repeat, at: string, stop: string): string {
    return `for (; ${at} < ${stop}; ${at}++) {
      ${this.list(loop.body)}
    }`;
  }
}

function assignment(variable: number | undefined): string {
  return variable === undefined ? '' : `v${variable} = `;
}
