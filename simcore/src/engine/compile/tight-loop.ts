import type { EventQueue } from '../../cache/fast/event-queue';
import { FastMachine } from '../../cache/fast-machine';
import type { Datum, Repeat, Statement } from '../../program/program';
import {
  assignedBy,
  escapes,
  forEachStatement,
  someStatement,
  valuesOf,
} from '../../program/statements';
import { variablesOf } from '../../program/values';
import { traitsOf } from '../loop-traits';
import type { ProgramCode } from './statement-code';
import { tightCode, type Form } from './tight-code';
import { Links } from './links';

/** Fewer iterations do not repay handing the variables over. */
const FEWEST_ITERATIONS = 16;
/** A loop gets code of its own once it has run so many. */
const ITERATIONS_BEFORE_COMPILING = 10_000;
/** V8 optimises a function that is called often. In a long call it only patches up the loop. */
const ITERATIONS_PER_CALL = 256;

type Compiled = (slots: number, frame: number, iterations: number) => void;

/**
 * A busy inner loop as a small function of its own. In a routine any variable may be unknown, so V8
 * keeps them all in doubles. This function is compiled for the integers that they turn out to hold.
 */
export class TightLoop {
  /** The routine passes its variables in this, and takes them back from it. */
  readonly values: Datum[];
  private forms: Form[];
  private compiled: Compiled | undefined = undefined;
  private iterationsSeen = 0;

  private constructor(
    private readonly loop: Repeat,
    readonly variables: number[],
    private readonly routine: number,
    private readonly program: ProgramCode,
    private readonly queue: EventQueue,
  ) {
    const unsigned = unsignedIn(loop.body);
    this.values = variables.map(() => NaN);
    this.forms = variables.map((index) => (unsigned.has(index) ? 'unsigned' : 'signed'));
  }

  static of(loop: Repeat, routine: number, program: ProgramCode): TightLoop | undefined {
    const { machine } = program.links.runtime;
    const { body } = loop;
    const standsAlone = traitsOf(loop).leaf && !escapes(body) && !someStatement(body, prolongs);
    if (!(machine instanceof FastMachine) || !standsAlone || body.length === 0) return undefined;
    return new TightLoop(loop, variablesIn(body), routine, program, machine.parts.queue);
  }

  takes(iterations: number): boolean {
    if (iterations < FEWEST_ITERATIONS) return false;
    const { runtime } = this.program.links;
    this.iterationsSeen += iterations;
    return this.iterationsSeen > ITERATIONS_BEFORE_COMPILING && runtime.rows.live && !runtime.tap;
  }

  run(slots: number, frame: number, iterations: number): void {
    for (let left = iterations; left > 0; left -= ITERATIONS_PER_CALL) {
      this.fitting()(slots, frame, Math.min(left, ITERATIONS_PER_CALL) | 0);
    }
  }

  /** The code for what the variables hold now. */
  private fitting(): Compiled {
    const { forms, values } = this;
    for (let k = 0; k < forms.length; k++) {
      while (!fits(values[k], forms[k])) {
        forms[k] = forms[k] === 'signed' ? 'unsigned' : 'any';
        this.compiled = undefined;
      }
    }
    return (this.compiled ??= this.compile());
  }

  private compile(): Compiled {
    const { loop, variables, forms, values, queue, routine } = this;
    const program = { ...this.program, links: new Links(this.program.links.runtime) };
    const code = tightCode({ body: loop.body, variables, forms, values, queue }, routine, program);
    return program.instantiate(code, program.links);
  }
}

function fits(value: Datum, form: Form): boolean {
  if (form === 'any') return true;
  return typeof value === 'number' && Object.is(value, form === 'signed' ? value | 0 : value >>> 0);
}

/** Such a branch refers to a loop around this one. */
function prolongs(statement: Statement): boolean {
  return statement.op === 'if' && statement.guess.prolongs !== undefined;
}

function variablesIn(body: Statement[]): number[] {
  const variables = new Set<number>();
  forEachStatement(body, (statement) => {
    const target = statement.op === 'suppose' ? statement.variable : assignedBy(statement);
    if (target !== undefined) variables.add(target);
    for (const value of valuesOf(statement)) variablesOf(value, variables);
  });
  return [...variables];
}

/** Only a hint: a wrong one costs speed. */
function unsignedIn(body: Statement[]): Set<number> {
  const unsigned = new Set<number>();
  forEachStatement(body, (statement) => {
    const typed = statement.op === 'set' ? statement.value : statement;
    const isUnsigned = 'type' in typed && typed.type === 'u32';
    if (isUnsigned && 'variable' in statement) unsigned.add(statement.variable);
  });
  return unsigned;
}
