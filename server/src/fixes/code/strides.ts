import { factorsOf } from '../safety/polynomial';
import type { Access } from './dependence/access';
import { EffectReader } from './dependence/effects';
import type { Pair } from './nest';

/** Bytes for each step of a counter, up to a line. */
export function strideIn({ offset }: Access, counter: string, lineBytes: number): number {
  const isScaled = [...(offset?.keys() ?? [])].some(
    (term) => term !== counter && factorsOf(term).includes(counter),
  );
  return isScaled ? lineBytes : Math.min(lineBytes, Math.abs(offset?.get(counter) ?? 0));
}

/** Whether every access of the inner loop goes along a line, and on to another with the outer one. */
export function walksAlongRows({ band, outer, inner }: Pair, lineBytes: number): boolean {
  const reader = new EffectReader(band.program, band.owner, [outer, inner]);
  const [outerName, innerName] = reader.band;
  return reader
    .read([inner.statement.body])
    .accesses.every(
      (access) =>
        strideIn(access, innerName, lineBytes) < lineBytes &&
        strideIn(access, outerName, lineBytes) === lineBytes,
    );
}
