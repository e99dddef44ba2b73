import { isFloat } from '../../program/arithmetic';
import type { Call, Repeat, Routine, Statement, Value } from '../../program/program';
import { assignedIn, listsOf, someStatement, valuesOf } from '../../program/statements';

/** How a value at one point of a loop's iteration relates to that at the same point of the others. */
const enum Course {
  steady,
  /** By the same step each time, unless it wraps, which comparing outlines reveals. */
  moving,
  wild,
}

/**
 * Tells which counted loops are *regular*: every iteration makes the same events, its callees'
 * included, with each address moved by a step of its own.
 */
export class Regularity {
  private readonly loops = new Map<Repeat, boolean>();
  /** By callee and arguments: the course of the result, or undefined if the call is not regular. */
  private readonly calls = new Map<string, Course | undefined>();
  private readonly routines: Map<string, Routine>;

  constructor(routines: Routine[]) {
    this.routines = new Map(routines.map((routine) => [routine.id, routine]));
  }

  holdsFor(loop: Repeat): boolean {
    let holds = this.loops.get(loop);
    if (holds === undefined) {
      const courses: Course[] = [];
      courses[loop.counter] = Course.moving;
      holds =
        !loop.carriesValues && new Survey(this, courses).passes([...loop.resume, ...loop.body]);
      this.loops.set(loop, holds);
    }
    return holds;
  }

  courseOfCall({ target }: Call, courses: Course[]): Course | undefined {
    const routine = target.op === 'symbol' ? this.routines.get(target.id) : undefined;
    if (!routine) return undefined;
    const key = `${courses.join('')} ${routine.id}`;
    if (this.calls.has(key)) return this.calls.get(key);
    // A recursive call meets this entry.
    this.calls.set(
      key,
      courses.every((course) => course === Course.steady) ? Course.steady : undefined,
    );
    const survey = new Survey(this, courses.slice(0, routine.parameters));
    this.calls.set(key, survey.passes(routine.body) ? survey.result : undefined);
    return this.calls.get(key);
  }
}

/** Follows one function. A variable takes the wildest course of all that is assigned to it. */
class Survey {
  result = Course.steady;
  private changed = true;

  constructor(
    private readonly regularity: Regularity,
    private readonly courses: Course[],
  ) {}

  passes(list: Statement[]): boolean {
    while (this.changed) {
      this.changed = false;
      if (!list.every((statement) => this.isRegular(statement))) return false;
    }
    return true;
  }

  private isRegular(statement: Statement): boolean {
    const inside = (): boolean =>
      listsOf(statement).every((list) => list.every((each) => this.isRegular(each)));
    switch (statement.op) {
      case 'set':
        return this.assign(statement.variable, this.of(statement.value));
      case 'load':
      case 'suppose':
        return this.assign(statement.variable, this.unlessSteady(valuesOf(statement)));
      case 'trips':
        return this.isSteady(statement.count);
      case 'touch':
        return this.of(statement.address) !== Course.wild;
      case 'stream':
        return (
          this.isSteady(statement.iterations) &&
          statement.accesses.every(
            ({ start, stride }) => this.of(start) !== Course.wild && this.isSteady(stride),
          )
        );
      case 'call': {
        const courses = statement.arguments.map((argument) => this.of(argument));
        const result = this.regularity.courseOfCall(statement, courses);
        return result !== undefined && this.assign(statement.result, result);
      }
      case 'service':
        return statement.service.kind === 'unseen';
      case 'if':
        return this.isSteady(statement.test) ? inside() : this.onlyComputes(statement);
      case 'loop':
        return (!statement.test || this.isSteady(statement.test)) && inside();
      case 'repeat':
        return this.isSteady(statement.trips) && inside();
      case 'return':
        this.result = Math.max(
          this.result,
          statement.value ? this.of(statement.value) : Course.steady,
        );
        return true;
      default:
        return this.unlessSteady(valuesOf(statement)) === Course.steady && inside();
    }
  }

  private onlyComputes(branch: Statement): boolean {
    for (const variable of assignedIn([branch])) this.assign(variable, Course.wild);
    return !someStatement([branch], ({ op }) => op !== 'if' && op !== 'set' && op !== 'load');
  }

  private assign(variable: number | undefined, course: Course): true {
    if (variable !== undefined && course > (this.courses[variable] ?? Course.steady)) {
      this.courses[variable] = course;
      this.changed = true;
    }
    return true;
  }

  private isSteady(value: Value): boolean {
    return this.of(value) === Course.steady;
  }

  private unlessSteady(values: Value[]): Course {
    return values.every((value) => this.isSteady(value)) ? Course.steady : Course.wild;
  }

  private of(value: Value): Course {
    switch (value.op) {
      case 'variable':
        return this.courses[value.index] ?? Course.steady;
      case 'convert':
        return value.type === 'bool' ||
          value.type === 'f32' ||
          (isFloat(value.from) && value.from !== 'f64')
          ? this.unlessSteady([value.operand])
          : this.of(value.operand);
      case 'binary':
        return this.ofBinary(value);
      case 'offset':
        return Math.max(this.of(value.base), this.of(value.index));
      case 'select':
        return Math.max(
          this.unlessSteady([value.test]),
          this.of(value.whenTrue),
          this.of(value.whenFalse),
        );
      case 'otherwise':
        return Math.max(this.of(value.operand), this.of(value.fallback));
      case 'intrinsic': {
        // Between two moving bounds, a trip count that is equal at both ends is equal throughout.
        const [distance, step] = value.operands;
        const isTrips = value.name === 'tripsWhileNegative' || value.name === 'tripsUntilZero';
        return this.unlessSteady(
          isTrips && this.of(distance) === Course.moving ? [step] : value.operands,
        );
      }
      default:
        return Course.steady;
    }
  }

  private ofBinary({ operator, type, left, right }: Extract<Value, { op: 'binary' }>): Course {
    const [first, second] = [this.of(left), this.of(right)];
    const isLinear =
      operator === '+' ||
      operator === '-' ||
      (operator === '*' && Math.min(first, second) === Course.steady) ||
      (operator === '<<' && second === Course.steady);
    // Fractions of a step would round unevenly.
    const isWhole = !isFloat(type) || (type === 'f64' && [left, right].every(mayBeWhole));
    const wildest = Math.max(first, second);
    return (isLinear && isWhole) || wildest === Course.steady ? wildest : Course.wild;
  }
}

function mayBeWhole(value: Value): boolean {
  return value.op !== 'constant' || Number.isInteger(Number(value.value));
}
