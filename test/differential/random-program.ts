/** Seeded C programs with defined behaviour, whose every computed value ends up in an address. */

const INTEGER_TYPES = [
  'int',
  'unsigned',
  'short',
  'unsigned short',
  'signed char',
  'unsigned char',
  'long long',
];
const ELEMENT_TYPES = ['char', 'short', 'int', 'double'];
const ARRAYS = ['a', 'b', 'c'];
const SCALARS = ['p', 'q', 'r'];
/** Elements in each array. An affine index stays below it; any other is masked. */
const LENGTH = 16384;
const TABLE_LENGTH = 64;

interface Counter {
  name: string;
  /** Its values lie from 0 to this. */
  most: number;
}

interface Scope {
  counters: Counter[];
  /** How many more times a statement here may be made to run. */
  runs: number;
  mayCall: boolean;
  /** Only affine accesses, so that the engine's shortcuts apply. */
  regular: boolean;
}

export function randomProgram(seed: number): string {
  return new Generator(seed).program();
}

class Generator {
  private names = 0;

  constructor(private state: number) {}

  program(): string {
    const arrays = ARRAYS.map((name) => `${this.pick(ELEMENT_TYPES)} ${name}[${LENGTH}];`);
    const scope = { counters: [], regular: false };
    const nests = [false, true, false].map((regular) =>
      this.loop({ ...scope, regular, runs: regular ? 40_000 : 3000, mayCall: true }),
    );
    return `${arrays.join('\n')}
      ${this.pick(INTEGER_TYPES)} table[${TABLE_LENGTH}] = { 3, 1, 4, 1, 5 }; int shared = 2;
      static int helper(int given) {
        ${this.locals()} q = given;
        ${this.block({ ...scope, runs: 6, mayCall: false })}
        return ${this.expression({ ...scope, runs: 1, mayCall: false }, 2)};
      }
      int main(void) {
        ${this.locals()}
        r += helper(p);
        ${nests.join('\n')}
        sink = a[(p ^ q ^ r) & ${LENGTH - 1}];
        return 0;
      }`;
  }

  private locals(): string {
    return `double sink; ${SCALARS.map((name) => `${this.pick(INTEGER_TYPES)} ${name} = ${this.below(300)};`).join(' ')}`;
  }

  private block(scope: Scope): string {
    return `{ ${Array.from({ length: 1 + this.below(3) }, () => this.statement(scope)).join('\n')} }`;
  }

  private statement(scope: Scope): string {
    const element = (): string => `${this.pick(ARRAYS)}[${this.index(scope)}]`;
    const slot = (): string => `table[(${this.expression(scope, 1)}) & ${TABLE_LENGTH - 1}]`;
    const regular = [(): string => `sink = ${element()};`, (): string => `${element()} = 1;`];
    if (scope.runs > 3 && scope.counters.length < 3)
      regular.push(
        () => this.loop(scope),
        () => this.loop(scope),
      );
    if (scope.regular) return this.pick(regular)();
    const simple = { ...scope, runs: 1 };
    const others = [
      (): string =>
        `${this.pick(SCALARS)} ${this.pick(['=', '+=', '^=', '*='])} ${this.expression(scope, 3)};`,
      (): string => `${this.pick(SCALARS)} ${this.pick(['+=', '-='])} ${this.below(90)};`,
      (): string => `${slot()} = ${this.pick(SCALARS)};`,
      (): string => `${this.pick(SCALARS)} = ${slot()};`,
      (): string =>
        this.pick(['shared += 3;', 'shared = p;', 'r = shared;', 'q += table[2];', 'table[2]++;']),
      (): string =>
        `if (${this.test(scope)}) ${this.statement(scope)} else ${this.statement(simple)}`,
      (): string =>
        `switch (p & 3) { case 0: sink = ${element()}; case 2: q++; break; default: r -= 5; }`,
    ];
    if (scope.mayCall) others.push(() => `r = helper(${this.expression(scope, 1)});`);
    if (scope.counters.length > 0)
      others.push(() => `{ if (${this.test(scope)}) ${this.pick(['break', 'continue'])}; }`);
    return `{ ${this.pick([...regular, ...regular, ...others])()} }`;
  }

  private loop(scope: Scope): string {
    const name = `i${this.names++}`;
    const trips = 1 + this.below(Math.min(scope.runs, this.pick([8, 64, 600])));
    const step = 1 + this.below(3);
    const most = trips * step;
    const type = this.pick(['int', 'unsigned', 'short', 'unsigned short']);
    const outer = scope.counters.at(-1);
    const bound = outer && outer.most <= most && this.below(3) === 0 ? outer.name : most;
    const body = this.block({
      ...scope,
      counters: [...scope.counters, { name, most }],
      runs: Math.floor(scope.runs / trips),
    });
    return this.pick([
      `for (${type} ${name} = 0; ${name} < ${bound}; ${name} += ${step}) ${body}`,
      `for (int ${name} = ${bound}; ${name} >= 0; ${name} -= ${step}) ${body}`,
      `for (${type} ${name} = 0; ${most} != ${name}; ${name} += ${step}) ${body}`,
      `{ ${type} ${name} = ${trips}; while (${name}--) ${body} }`,
      `{ ${type} ${name} = ${trips}; do ${body} while (--${name} > 0); }`,
    ]);
  }

  private index(scope: Scope): string {
    if (!scope.regular && this.below(2) === 0)
      return `(${this.expression(scope, 2)}) & ${LENGTH - 1}`;
    const share = Math.floor((LENGTH - 64) / Math.max(scope.counters.length, 1));
    const terms = scope.counters.map(({ name, most }) => {
      const factor = Math.min(this.pick([0, 1, 1, 2, 16, 64, 100, 512]), Math.floor(share / most));
      return this.below(4) === 0 ? `(${most} - ${name}) * ${factor}` : `${factor} * ${name}`;
    });
    return [...terms, this.below(64)].join(' + ');
  }

  private test(scope: Scope): string {
    const comparison = (): string =>
      `((${this.expression(scope, 1)}) & 15) ${this.pick(['<', '==', '>='])} ${this.below(6)}`;
    return this.below(3) === 0
      ? `${comparison()} ${this.pick(['&&', '||'])} ${comparison()}`
      : comparison();
  }

  private expression(scope: Scope, depth: number): string {
    if (depth === 0)
      return this.pick([
        ...SCALARS,
        ...scope.counters.map(({ name }) => name),
        `${this.below(70_000)}`,
        '2654435761u',
      ]);
    const operand = (): string => this.expression(scope, this.below(depth));
    return this.pick([
      (): string => `(${operand()} ${this.pick(['+', '-', '*', '&', '|', '^', '<'])} ${operand()})`,
      (): string => `(${operand()} ${this.pick(['/', '%'])} ((${operand()} & 63) + 1))`,
      (): string => `(${operand()} ${this.pick(['<<', '>>'])} (${operand()} & 15))`,
      (): string => `(${this.pick(INTEGER_TYPES)})${this.pick(['', '-', '~', '!'])}${operand()}`,
      (): string => `(${operand()} & 1 ? ${operand()} : ${operand()})`,
    ])();
  }

  private pick<Choice>(choices: Choice[]): Choice {
    return choices[this.below(choices.length)];
  }

  private below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  }
}
