import { isFloat, SCALARS } from '../../program/arithmetic';
import type {
  BinaryOperator,
  Call,
  Repeat,
  Routine,
  Scalar,
  Statement,
  Value,
} from '../../program/program';
import { assignedIn, listsOf, someStatement, valuesOf } from '../../program/statements';
import { keyOf, numberOf } from '../../program/values';

/** How a value at one point of a loop's iteration relates to that at the same point of the others. */
const enum Course {
  steady,
  /** By the same step each time. */
  moving,
  /** Likewise unless it wraps, which comparing outlines reveals. Unsigned words seldom do. */
  seldomWrapping,
  /** A narrow integer or a hash, which may come round to where it began. */
  wrapping,
  /** A quotient of a moving value, which takes the same step each round. */
  slow,
  wild,
}

/** Longer rounds seldom fit a loop often enough. */
const LONGEST_ROUND = 1024;
/** A counter times a larger constant may be a hash. */
const LARGEST_FACTOR = 4096;

interface Verdict {
  result: Course;
  round: number;
  /** The one signed value that is divided, if any is. */
  dividend?: string;
}

/**
 * Tells which counted loops are *regular*: every iteration makes the same events, its callees'
 * included, with each address moved by a step of its own. Where a counter is divided or masked by a
 * constant, that holds only for whole *rounds* of iterations, and courses are taken over those.
 */
export class Regularity {
  private readonly loops = new Map<Repeat, number | undefined>();
  /** By callee and arguments: undefined if the call is not regular. */
  private readonly calls = new Map<string, Verdict | undefined>();
  private readonly routines: Map<string, Routine>;

  constructor(routines: Routine[]) {
    this.routines = new Map(routines.map((routine) => [routine.id, routine]));
  }

  /** The iterations in a round, mostly 1. Undefined if the loop is not regular. */
  roundOf(loop: Repeat): number | undefined {
    if (!this.loops.has(loop)) {
      const courses: Course[] = [];
      courses[loop.counter] = Course.moving;
      const survey = new Survey(this, courses);
      const holds = !loop.carriesValues && survey.passes([...loop.resume, ...loop.body]);
      this.loops.set(loop, holds ? survey.round : undefined);
    }
    return this.loops.get(loop);
  }

  ofCall({ target }: Call, courses: Course[]): Verdict | undefined {
    const routine = target.op === 'symbol' ? this.routines.get(target.id) : undefined;
    if (!routine) return undefined;
    const key = `${courses.join('')} ${routine.id}`;
    if (this.calls.has(key)) return this.calls.get(key);
    // A recursive call meets this entry.
    const isSteady = courses.every((course) => course === Course.steady);
    this.calls.set(key, isSteady ? { result: Course.steady, round: 1 } : undefined);
    const survey = new Survey(this, courses.slice(0, routine.parameters));
    this.calls.set(key, survey.passes(routine.body) ? survey : undefined);
    return this.calls.get(key);
  }
}

/** Follows one function. A variable takes the wildest course of all that is assigned to it. */
class Survey implements Verdict {
  result = Course.steady;
  round = 1;
  dividend: string | undefined;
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
        const callee = this.regularity.ofCall(statement, courses);
        if (!callee || !this.takeRound(callee.round)) return false;
        if (callee.dividend && !this.takeDividend(`call ${statement.site}`)) return false;
        return this.assign(statement.result, callee.result);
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

  /** False if the rounds would get too long. */
  private takeRound(round: number): boolean {
    let common = this.round;
    while (common % round !== 0 && common <= LONGEST_ROUND) common += this.round;
    if (common <= LONGEST_ROUND) this.round = common;
    return common <= LONGEST_ROUND;
  }

  /**
   * A signed division changes its course at zero. The outlines show one such change, but a second
   * could undo it before the loop ends.
   */
  private takeDividend(key: string): boolean {
    return (this.dividend ??= key) === key;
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
          : within(courseIn(value.type), this.of(value.operand));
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
        const isMonotone = isTrips && this.of(distance) < Course.wrapping;
        return this.unlessSteady(isMonotone ? [step] : value.operands);
      }
      default:
        return Course.steady;
    }
  }

  private ofBinary({ operator, type, left, right }: Extract<Value, { op: 'binary' }>): Course {
    const [first, second] = [this.of(left), this.of(right)];
    const round = isFloat(type) ? 0 : roundFor(operator, type, first, numberOf(right));
    const turnsAtZero = SCALARS[type].signed && (operator === '/' || operator === '%');
    if (round > 0 && (!turnsAtZero || this.takeDividend(keyOf(left))) && this.takeRound(round)) {
      return operator === '/' || operator === '>>' ? Course.slow : Course.steady;
    }
    const isLinear =
      operator === '+' ||
      operator === '-' ||
      (operator === '*' && Math.min(first, second) === Course.steady) ||
      (operator === '<<' && second === Course.steady);
    // Fractions of a step would round unevenly.
    const isWhole = !isFloat(type) || (type === 'f64' && [left, right].every(mayBeWhole));
    const wildest = Math.max(first, second);
    if (!(isLinear && isWhole) && wildest !== Course.steady) return Course.wild;
    const mayHash =
      (operator === '*' && !isFloat(type) && ![left, right].some(isSmallFactor)) ||
      (operator === '<<' && 2 ** (numberOf(right) ?? Infinity) > LARGEST_FACTOR);
    return within(mayHash ? Course.wrapping : courseIn(type), wildest);
  }
}

/** After how many steps of its left operand an operation with a constant repeats itself, or 0. */
function roundFor(operator: BinaryOperator, type: Scalar, left: Course, right = 0): number {
  if (right <= 0 || !takesSteps(left)) return 0;
  if (operator === '/') return right;
  if (operator === '>>') return 2 ** right;
  if (operator === '&') return 2 ** Math.ceil(Math.log2(right + 1));
  // Any other remainder would hide a wrap from the outlines.
  const isMask = !SCALARS[type].signed && Number.isInteger(Math.log2(right));
  return operator === '%' && (left === Course.moving || isMask) ? right : 0;
}

function takesSteps(course: Course): boolean {
  return course >= Course.moving && course <= Course.wrapping;
}

/** That of a moving value in a type. An overflow of `int` is undefined, and only hashing risks one. */
function courseIn(type: Scalar): Course {
  if (isFloat(type)) return Course.moving;
  if (SCALARS[type].bits < 32) return Course.wrapping;
  return SCALARS[type].signed ? Course.moving : Course.seldomWrapping;
}

function isSmallFactor(factor: Value): boolean {
  return Math.abs(numberOf(factor) ?? Infinity) <= LARGEST_FACTOR;
}

/** A course that takes steps is no tamer than `least`. */
function within(least: Course, course: Course): Course {
  return takesSteps(course) ? Math.max(least, course) : course;
}

function mayBeWhole(value: Value): boolean {
  return value.op !== 'constant' || Number.isInteger(Number(value.value));
}
