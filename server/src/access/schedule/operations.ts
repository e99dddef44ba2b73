import type { Statement } from '#simcore/program/program';
import { forEachStatement, valuesOf } from '#simcore/program/statements';
import { forEachPart } from '#simcore/program/values';

/** About how many instructions the statements compile to. */
export function instructionsIn(list: Statement[]): number {
  let instructions = 0;
  forEachStatement(list, (statement) => {
    if (
      statement.op !== 'set' &&
      statement.op !== 'load' &&
      statement.op !== 'store' &&
      statement.op !== 'block'
    ) {
      instructions++;
    }
    if (statement.op === 'suppose') return void instructions--;
    for (const value of valuesOf(statement)) {
      forEachPart(value, ({ op }) => {
        if (op === 'binary' || op === 'intrinsic' || op === 'opaque' || op === 'offset')
          instructions++;
      });
    }
  });
  return instructions;
}
