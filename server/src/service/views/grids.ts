import { PairKind } from '#simcore/cache/pair-table';
import { ASSUMED_RANGE, cacheShape, type CacheSetup } from '#simcore/devices/cache-setup';
import { contains, type CacheLevel, type Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import { addressMapOf } from '#simcore/dram/system';
import type { Target } from '../../analysis/analysis';
import type { CacheMap, MapKind } from './view-data';

/** How one cache, or one set of banks, spreads addresses over its slots. */
export interface Grid extends Pick<CacheMap, 'kind' | 'slots' | 'capacity' | 'unitBytes'> {
  holds: 'lines' | 'code' | 'accesses' | 'rows';
  collision: PairKind;
  /** Whether the memory at an address lies behind this grid. */
  covers(address: number): boolean;
  /** A unit is an address divided by `unitBytes`. */
  slotOf(unit: number): number;
}

const SET_GRIDS: [CacheLevel, MapKind, PairKind][] = [
  ['l1d', 'L1D sets', PairKind.l1dConflict],
  ['l2', 'L2 sets', PairKind.l2Conflict],
  ['l1p', 'L1P sets', PairKind.l1pConflict],
];

/** A cache that is off has no grid. */
export function gridsOf(target: Target, setup: CacheSetup): Grid[] {
  const caches = SET_GRIDS.map(([level, kind, collision]): Grid => {
    const { lineBytes, sets, ways } = cacheShape(target.device, level, setup[level]);
    return {
      kind,
      collision,
      slots: sets,
      capacity: ways,
      unitBytes: lineBytes,
      holds: level === 'l1p' ? 'code' : 'lines',
      covers: (address) => isBehindL1(target.device, address),
      slotOf: (line) => line % sets,
    };
  });
  return [...caches, bankGrid(target.device), dramGrid(target)].filter((grid) => grid.capacity > 0);
}

function isBehindL1(device: Device, address: number): boolean {
  const kind = memoryAt(device, address)?.region.kind;
  return kind === undefined ? contains(ASSUMED_RANGE, address) : kind !== 'l1d' && kind !== 'l1p';
}

function bankGrid(device: Device): Grid {
  const { banks } = device;
  return {
    kind: 'L1D banks',
    collision: PairKind.bank,
    slots: banks.count,
    capacity: 1,
    unitBytes: banks.bytes,
    holds: 'accesses',
    covers: (address) =>
      contains(ASSUMED_RANGE, address) || memoryAt(device, address) !== undefined,
    slotOf: (word) => word % banks.count,
  };
}

function dramGrid({ device, dram }: Target): Grid {
  const map = addressMapOf(dram);
  const { pageBytes } = map;
  return {
    kind: 'DRAM banks',
    collision: PairKind.dramRow,
    slots: dram.device.banks * dram.device.ranks,
    capacity: 1,
    unitBytes: pageBytes,
    holds: 'rows',
    covers: (address) => memoryAt(device, address)?.region.kind === 'external',
    slotOf(page) {
      const origin = memoryAt(device, page * pageBytes)?.origin ?? 0;
      return map.bankOfPage(page - origin / pageBytes);
    },
  };
}
