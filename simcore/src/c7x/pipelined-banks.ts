import { BankArbiter, shapeOf } from '../timing/banks';

/**
 * The store of an update such as `x[i] *= gain` waits for its load. In a pipelined loop it shares
 * its cycle with the load of a later iteration, so the two never meet on their own element.
 */
export class PipelinedBanks extends BankArbiter {
  override collide(
    first: number,
    firstShape: number,
    second: number,
    secondShape: number,
  ): boolean {
    const size = firstShape >> 1;
    const isUpdate =
      first === second &&
      firstShape === shapeOf(size, false) &&
      secondShape === shapeOf(size, true);
    return !isUpdate && super.collide(first, firstShape, second, secondShape);
  }
}
