import type { Statement, Value } from '#simcore/program/program';
import {
  constant,
  displaced,
  minus,
  numberOf,
  plus,
  quotient,
  times,
  ZERO,
} from '#simcore/program/values';
import type { Span } from '../../project/source';
import type { Lowering } from './function';

/** Block moves use doublewords. */
const WIDEST_MOVE = 8;

export interface BlockOperand {
  start: Value;
  write: boolean;
  name?: string;
}

/** Makes the accesses of a block move or fill: whole chunks first, then the bytes left over. */
export function touchBlock(
  lowering: Lowering,
  span: Span,
  bytes: Value,
  align: number,
  operands: BlockOperand[],
): void {
  const { builder } = lowering;
  const chunk = Math.min(align, WIDEST_MOVE);
  const site = builder.addSite('call', span);
  const sites = operands.map(({ write, name }) =>
    builder.addSite(write ? 'write' : 'read', span, { name, size: chunk }),
  );
  const stream = (iterations: Value, size: number, skipped: Value): Statement[] => {
    if (numberOf(iterations) === 0) return [];
    const accesses = operands.map(({ start, write }, index) => ({
      site: sites[index],
      write,
      size,
      // A load and a store share a cycle.
      gap: index === 0 ? 1 : 0,
      start: displaced(start, skipped),
      stride: constant(size),
    }));
    return [{ op: 'stream', site, iterations, accesses }];
  };
  const chunks = builder.keep(quotient(bytes, chunk));
  const moved = times(chunks, constant(chunk));
  const rest = minus(bytes, moved);
  builder.emit(...stream(chunks, chunk, ZERO), ...stream(rest, 1, moved));
  builder.emit({ op: 'count', site, counter: 'executeCycles', amount: plus(chunks, rest) });
}
