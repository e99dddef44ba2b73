import type { Expression } from '../../c/model';

/** Coefficients by product of variables: "i*n" for i × n, and "" for the constant term. No zeros. */
export type Polynomial = ReadonlyMap<string, number>;

export function constant(value: number): Polynomial {
  return new Map(value === 0 ? [] : [['', value]]);
}

export function variable(name: string): Polynomial {
  return new Map([[name, 1]]);
}

export function plus(left: Polynomial, right: Polynomial, factor = 1): Polynomial {
  const sum = new Map(left);
  for (const [term, coefficient] of right)
    sum.set(term, (sum.get(term) ?? 0) + factor * coefficient);
  return new Map([...sum].filter(([, coefficient]) => coefficient !== 0));
}

export function times(left: Polynomial, right: Polynomial): Polynomial {
  let product = constant(0);
  for (const [a, first] of left) {
    for (const [b, second] of right) {
      const term = [...factorsOf(a), ...factorsOf(b)].sort().join('*');
      product = plus(product, variable(term), first * second);
    }
  }
  return product;
}

export function factorsOf(term: string): string[] {
  return term === '' ? [] : term.split('*');
}

export function constantOf(polynomial: Polynomial | undefined): number | undefined {
  if (!polynomial || [...polynomial.keys()].some((term) => term !== '')) return undefined;
  return polynomial.get('') ?? 0;
}

/** Absent where the expression is no sum of products, or `read` knows nothing of a variable in it. */
export function polynomialOf(
  expression: Expression,
  read: (leaf: Expression) => Polynomial | undefined,
): Polynomial | undefined {
  if (expression.type.kind !== 'integer') return undefined;
  switch (expression.kind) {
    case 'constant':
      return constant(Number(expression.value));
    case 'convert': {
      const narrows = expression.type.size < expression.operand.type.size;
      return narrows ? undefined : polynomialOf(expression.operand, read);
    }
    case 'unary': {
      const operand = expression.operator === '-' && polynomialOf(expression.operand, read);
      return operand ? times(operand, constant(-1)) : undefined;
    }
    case 'binary': {
      const left = polynomialOf(expression.left, read);
      const right = polynomialOf(expression.right, read);
      return left && right && combined(expression.operator, left, right);
    }
    default:
      return read(expression);
  }
}

function combined(operator: string, left: Polynomial, right: Polynomial): Polynomial | undefined {
  if (operator === '+' || operator === '-') return plus(left, right, operator === '+' ? 1 : -1);
  if (operator === '*') return times(left, right);
  const shift = operator === '<<' ? constantOf(right) : undefined;
  return shift === undefined ? undefined : times(left, constant(2 ** shift));
}
