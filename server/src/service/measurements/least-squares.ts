import { Matrix, solve } from 'ml-matrix';

/** Among choices that fit equally well, this prefers the smallest changes. */
const DAMPING = 1e-4;

export interface Step {
  /** One for each column. */
  changes: number[];
  /** What is left of the squared residuals, with the damping. */
  cost: number;
}

/** The damped least-squares changes by which `columns` would cancel `residuals`. */
export function bestStep(columns: readonly number[][], residuals: readonly number[]): Step {
  const target = Matrix.columnVector(residuals.map((residual) => -residual));
  const effects = new Matrix([...columns]);
  const normal = effects.mmul(effects.transpose());
  const damping = DAMPING * Math.min(1, ...normal.diag());
  const changes = solve(
    normal.add(Matrix.eye(columns.length).mul(damping)),
    effects.mmul(target),
    true,
  );
  const left = effects.transpose().mmul(changes).sub(target);
  return { changes: changes.to1DArray(), cost: left.norm() ** 2 + damping * changes.norm() ** 2 };
}

/** Near 1 where the measurements cannot tell two columns apart. */
export function likeness(first: readonly number[], second: readonly number[]): number {
  const [a, b] = [Matrix.columnVector([...first]), Matrix.columnVector([...second])];
  return Math.abs(a.dot(b)) / (a.norm() * b.norm());
}
