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
import type { CType } from '../../c/model';
import type { Span } from '../../project/source';
import type { Lowering } from './function';

/** Block moves use doublewords. */
const WIDEST_MOVE = 8;
/** An aggregate of so few chunks is copied by single loads and stores, which a loop can pipeline. */
const MOST_INLINE_CHUNKS = 4;

export interface BlockOperand {
  start: Value;
  write: boolean;
  name?: string;
  volatile?: boolean;
}

/** Makes the accesses of an assignment to an aggregate, whose size is a multiple of its alignment. */
export function touchAggregate(
  lowering: Lowering,
  span: Span,
  { size: bytes, align }: CType,
  operands: BlockOperand[],
): void {
  const { builder } = lowering;
  const size = Math.min(align, WIDEST_MOVE);
  if (bytes > MOST_INLINE_CHUNKS * size || bytes % size !== 0) {
    return touchBlock(lowering, span, constant(bytes), align, operands);
  }
  for (let offset = 0; offset < bytes; offset += size) {
    for (const { start, write, name, volatile } of operands) {
      const site = builder.addSite(write ? 'write' : 'read', span, { name, size, volatile });
      const address = displaced(start, offset);
      builder.emit({ op: 'touch', site, address, write, size, gap: 1 });
    }
  }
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
  const sites = operands.map(({ write, name, volatile }) =>
    builder.addSite(write ? 'write' : 'read', span, { name, size: chunk, volatile }),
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
