// The L1D banks, as in the reference's `BankArbiter`. A shape is twice a size, plus one for a write.
import { Counter } from '../../codes/counter';
import { Setting } from '../../codes/kernel-contract';
import { PairKind } from '../../codes/pair-kind';
import { addPair } from '../pairs';
import { isSet, setting, wholeSetting } from '../settings';
import { add } from '../tally';
import { visitLine, visitValue } from '../warp/visitor';
import { clock } from './clock';

/** Of an access that L1D did not serve. */
export const NO_SHAPE = 0;

let lastRow = 0;
export let lastAddress = 0;
export let lastShape = NO_SHAPE;

let bankBytes = 0;
let roundBytes = 0;
let blockMask = 0;

export function startBanks(): void {
  bankBytes = wholeSetting(Setting.bankBytes);
  roundBytes = bankBytes * wholeSetting(Setting.bankCount);
  blockMask = -wholeSetting(Setting.bankBlockBytes);
}

export function isWriting(shape: i32): bool {
  return (shape & 1) !== 0;
}

export function sizeOf(shape: i32): i32 {
  return shape >> 1;
}

/** @inline */
export function issue(row: i32, address: i32, shape: i32, gap: i32): void {
  if (gap === 0) shareCycle(row, address, shape);
  remember(row, address, shape);
}

/** @inline */
function shareCycle(row: i32, address: i32, shape: i32): void {
  if (!collide(lastAddress, lastShape, address, shape)) return;
  clock.now += setting(Setting.bankConflict);
  countCollisions(row, lastRow, 1);
}

export function countCollisions(row: i32, otherRow: i32, times: f64): void {
  add(row, Counter.bankStalls, times * setting(Setting.bankConflict));
  addPair(row, otherRow, PairKind.bank, times);
}

export function remember(row: i32, address: i32, shape: i32): void {
  lastRow = row;
  lastAddress = address;
  lastShape = shape;
}

export function endPacket(): void {
  lastShape = NO_SHAPE;
}

/** The iterations after which two accesses that both move by `stride` collide as before. */
export function bankPeriodOf(stride: i32): i32 {
  return bankBytes >> ctz(stride | bankBytes);
}

/** @inline */
export function collide(first: i32, firstShape: i32, second: i32, secondShape: i32): bool {
  if (firstShape === NO_SHAPE || secondShape === NO_SHAPE) return false;
  if (!mayCollide(first, firstShape, second, secondShape)) return false;
  return stallsInBank(first, firstShape, second, secondShape);
}

/**
 * Whether two accesses have a bank in common.
 * @inline
 */
export function mayCollide(first: i32, firstShape: i32, second: i32, secondShape: i32): bool {
  const start = first & -bankBytes;
  const secondAt = (second - start) & (roundBytes - 1);
  const beginsClear = (secondAt & -bankBytes) >= first - start + sizeOf(firstShape);
  const endsClear = secondAt + sizeOf(secondShape) <= roundBytes;
  return !(beginsClear && endsClear);
}

export function visitBanks(): void {
  visitValue(lastShape);
  if (lastShape === NO_SHAPE) return;
  visitValue(lastRow);
  lastAddress = visitLine(lastAddress, 0);
}

function stallsInBank(first: i32, firstShape: i32, second: i32, secondShape: i32): bool {
  if (isSet(Setting.banksAlwaysConflict)) return ((first ^ second) & blockMask) === 0;
  const firstSize = sizeOf(firstShape);
  const secondSize = sizeOf(secondShape);
  const shareWord =
    (second & -bankBytes) - first < firstSize && (first & -bankBytes) - second < secondSize;
  const writes = (firstShape & 1) + (secondShape & 1);
  if (isSet(Setting.banksConflictInWordOnly)) return shareWord && writes > 0;
  const shareBytes = second - first < firstSize && first - second < secondSize;
  return !shareWord || writes === 1 || (writes === 2 && shareBytes);
}
