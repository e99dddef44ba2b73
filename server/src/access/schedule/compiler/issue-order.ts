import type { Device } from '#simcore/devices/device';
import type { Kernel } from './kernel';
import type { Transfer } from './widening';

/**
 * The order in which a kernel's accesses reach the cache. A store belongs to a pass some stages
 * before the load that shares its cycle, so whether their banks clash is up to the compiler. Two
 * kernels are then issued as one, loads beside loads and stores beside stores, in the same time.
 */
export function issueOrder(kernel: Kernel, isPipelined: boolean, { banks }: Device): Kernel {
  const { transfers, unroll, ii } = kernel;
  if (!isPipelined || transfers.length <= ii) return kernel;
  const [loads, stores] = byDirection(transfers);
  const pairsAlike = Math.floor(loads.length / 2) + Math.floor(stores.length / 2);
  const changesBank = ({ reference: { step } }: Transfer): boolean =>
    step !== undefined && (step * unroll) % (banks.count * banks.bytes) !== 0;
  const isSettled = transfers.length - pairsAlike <= ii || !transfers.every(changesBank);
  if (isSettled) return { ...kernel, transfers: [...loads, ...stores] };
  const again = transfers.map((transfer) => ({ ...transfer, copy: transfer.copy + unroll }));
  const both = byDirection([...transfers, ...again]).flat();
  return { ...kernel, transfers: both, unroll: 2 * unroll, ii: 2 * ii };
}

/** Loads, then stores; of each, those that can share a cycle first. */
function byDirection(transfers: Transfer[]): Transfer[][] {
  return [false, true].map((write) =>
    transfers
      .filter(({ reference }) => reference.touch.write === write)
      .sort((first, second) => Number(first.alone) - Number(second.alone)),
  );
}
