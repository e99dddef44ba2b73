import { Counter } from '../cache/tally';
import { isUnknown } from '../program/arithmetic';
import type {
  AccessProgram,
  Branch,
  Call,
  Datum,
  Loop,
  Repeat,
  Statement,
  Stream,
  Suppose,
  Touch,
  TripClues,
  Trips,
  Value,
} from '../program/program';
import { valuesOfClues } from '../program/statements';
import { UNKNOWN } from '../program/values';
import { evaluate, type Frame } from './evaluate';
import { ASSUMED_LENGTH } from './guesser';
import { weightOf } from './loop-traits';
import { OpenLoop } from './open-loop';
import { NO_ROW } from './row-table';
import { NO_CALL, type Runtime } from './runtime';
import { Streamer } from './streamer';

/** How a statement ended, if not by running off its end. */
type Departure = { label: number } | { returned: Datum } | undefined;

/** Runs a function statement by statement and with no shortcut: the reference for compiled code. */
export function interpret(program: AccessProgram, runtime: Runtime): () => void {
  return () => void new Invocation(program, runtime, 0, 0, []).run();
}

class Invocation {
  private readonly frame: Frame;
  private readonly openLoops = new Map<number, OpenLoop>();

  constructor(
    private readonly program: AccessProgram,
    private readonly runtime: Runtime,
    private readonly routine: number,
    firstSlot: number,
    values: Datum[],
  ) {
    const { variables: length, parameters } = program.functions[routine];
    const variables = Array.from({ length }, (_, k) => (k < parameters ? (values[k] ?? NaN) : NaN));
    this.frame = { variables, firstSlot, address: runtime.calls.pointer };
  }

  run(): Datum {
    const departure = this.runList(this.program.functions[this.routine].body);
    return departure && 'returned' in departure ? departure.returned : NaN;
  }

  private runList(list: Statement[]): Departure {
    for (const statement of list) {
      const departure = this.runControl(statement);
      if (departure) return departure;
    }
    return undefined;
  }

  private runControl(statement: Statement): Departure {
    switch (statement.op) {
      case 'if':
        return this.runList(this.decide(statement) ? statement.then : statement.otherwise);
      case 'loop':
        return this.runLoop(statement);
      case 'repeat':
        return this.runRepeat(statement);
      case 'block': {
        const departure = this.runList(statement.body);
        const endsHere = departure && 'label' in departure && departure.label === statement.label;
        return endsHere ? undefined : departure;
      }
      case 'exit':
        return { label: statement.label };
      case 'return':
        return { returned: this.value(statement.value ?? UNKNOWN) };
      default:
        this.runSimple(statement);
        return undefined;
    }
  }

  private runSimple(statement: Statement): void {
    const { runtime } = this;
    const { variables } = this.frame;
    const slot = 'site' in statement ? this.frame.firstSlot + statement.site : 0;
    switch (statement.op) {
      case 'set':
        return void (variables[statement.variable] = this.value(statement.value));
      case 'suppose':
        return this.suppose(statement, slot);
      case 'load':
        variables[statement.variable] = runtime.memory.load(
          this.number(statement.address),
          statement.type,
        );
        return;
      case 'store':
        return runtime.memory.store(
          this.number(statement.address),
          statement.type,
          this.value(statement.value),
        );
      case 'copy':
        return runtime.copy(
          this.number(statement.to),
          this.number(statement.from),
          this.number(statement.bytes),
        );
      case 'fill':
        return runtime.fill(
          this.number(statement.to),
          this.number(statement.byte),
          this.number(statement.bytes),
        );
      case 'touch':
        return this.touch(statement, slot);
      case 'stream':
        return this.stream(statement);
      case 'idle':
        return runtime.idle(this.number(statement.cycles));
      case 'fetch':
        return runtime.fetch(slot, this.routine, statement.from, statement.to, statement.density);
      case 'count':
        return runtime.count(slot, Counter[statement.counter], this.number(statement.amount));
      case 'call':
        return this.call(statement, slot);
      case 'service': {
        const result = runtime.services.perform(
          slot,
          statement.service,
          this.numbers(statement.arguments),
        );
        if (statement.result !== undefined) variables[statement.result] = result;
        return;
      }
      case 'trips':
        return this.countTrips(statement, slot);
    }
  }

  private suppose({ variable, kind, values, identity }: Suppose, slot: number): void {
    const { variables } = this.frame;
    if (!isUnknown(variables[variable])) return;
    const numbers = this.numbers(values);
    variables[variable] = this.runtime.guesser.suppose(
      slot,
      kind,
      numbers,
      this.number(identity ?? UNKNOWN),
    );
  }

  private touch({ address, write, size, gap }: Touch, slot: number): void {
    const { rows, machine } = this.runtime;
    const at = this.number(address);
    const row = rows.find(slot, at);
    if (row === NO_ROW) return;
    if (write) machine.write(row, at, size, gap);
    else machine.read(row, at, size, gap);
  }

  private stream(stream: Stream): void {
    const iterations = this.number(stream.iterations);
    if (!(iterations > 0)) return;
    const streamer = new Streamer(this.runtime, stream);
    stream.accesses.forEach(({ start, stride }, k) => {
      streamer.starts[k] = this.number(start);
      streamer.strides[k] = this.number(stride);
    });
    streamer.run(this.frame.firstSlot, iterations);
  }

  private call(call: Call, slot: number): void {
    const { runtime, program } = this;
    const { target } = call;
    const values = call.arguments.map((argument) => this.value(argument));
    const direct =
      target.op === 'symbol' ? program.functions.findIndex(({ id }) => id === target.id) : NO_CALL;
    const routine = direct === NO_CALL ? runtime.resolve(slot, this.number(target)) : direct;
    const firstSlot = runtime.enter(slot, routine);
    let result: Datum = NaN;
    if (firstSlot !== NO_CALL) {
      result = new Invocation(program, runtime, routine, firstSlot, values).run();
      runtime.calls.leave();
    }
    if (call.result !== undefined) this.frame.variables[call.result] = result;
  }

  private decide({ site, test, guess }: Branch): boolean {
    const value = this.value(test);
    if (!isUnknown(value)) return value !== 0;
    const loop = guess.prolongs === undefined ? undefined : this.openLoops.get(guess.prolongs);
    if (loop) loop.prolonged = true;
    return this.runtime.guesser.branch(this.frame.firstSlot + site, guess.first, guess.alternate);
  }

  private countTrips({ variable, count, clues, implies, atLeastOnce }: Trips, slot: number): void {
    const { variables } = this.frame;
    const known = this.number(count);
    variables[variable] = known;
    if (known >= (atLeastOnce ? 1 : 0)) return;
    const guessed = this.runtime.guesser.trips(slot, clues, this.walks(clues), ASSUMED_LENGTH);
    variables[variable] = guessed;
    for (const implied of implies) {
      if (isUnknown(variables[implied.variable]))
        variables[implied.variable] = this.value(implied.value);
    }
    const recount = this.number(count);
    variables[variable] = recount > 0 ? recount : guessed;
  }

  private runRepeat({ trips, counter, resume, body }: Repeat): Departure {
    const count = this.number(trips);
    if (!(count > 0)) return undefined;
    this.frame.variables[counter] = 0;
    this.runList(resume);
    for (let iteration = 0; iteration < count; iteration++) {
      const departure = this.runList(body);
      if (departure) return departure;
    }
    return undefined;
  }

  private runLoop(loop: Loop): Departure {
    const weight = weightOf([...loop.before, ...loop.after]);
    const run = new OpenLoop(this.runtime, this.frame.firstSlot + loop.site, loop, weight);
    this.openLoops.set(loop.site, run);
    for (;;) {
      const early = this.runList(loop.before);
      if (early) return early;
      const test = loop.test ? this.number(loop.test) : 1;
      if (run.needsGuess(test)) run.guess(this.walks(loop.clues));
      if (!run.continues(test)) return undefined;
      const late = this.runList(loop.after);
      if (late) return late;
    }
  }

  private walks(clues: TripClues): number[] {
    return this.numbers(valuesOfClues(clues));
  }

  private value(value: Value): Datum {
    return evaluate(value, this.frame, this.runtime);
  }

  private number(value: Value): number {
    return Number(this.value(value));
  }

  private numbers(values: Value[]): number[] {
    return values.map((value) => this.number(value));
  }
}
