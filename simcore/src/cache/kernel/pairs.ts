import { PairKey } from '../codes/kernel-contract';
import { PairKind } from '../codes/pair-kind';
import { List } from './list';
import { allocateZeroed, release } from './heap';
import { weight } from './tally';

@unmanaged
class Bucket {
  victim: i32;
  key: i32;
  /** Where the pair's count ends in `pairCounts`; 0 in an empty bucket. */
  countEnd: usize;
  spare: i32;
}

const FIRST_BUCKETS = 256;

/** A victim and a key for each pair, and a double for each. A pair keeps its place in both. */
export const pairKeys = changetype<List>(memory.data(offsetof<List>()));
export const pairCounts = changetype<List>(memory.data(offsetof<List>()));
/** Open addressing, at most a quarter full, since a second probe is a mispredicted branch. */
let buckets: usize = 0;
let bucketCount = 0;

export function startPairs(): void {
  rehash(FIRST_BUCKETS);
}

/** @inline */
export function addPair(victim: i32, culprit: i32, kind: PairKind, amount: f64): void {
  const key = (culprit << PairKey.kindBits) | kind;
  const bucket = bucketAt(hashOf(victim, key));
  const isThere = ((bucket.victim ^ victim) | (bucket.key ^ key)) === 0 && bucket.countEnd !== 0;
  const end = isThere ? bucket.countEnd : findOrAppend(victim, key);
  const at = pairCounts.start + end - 8;
  store<f64>(at, load<f64>(at) + amount * weight);
}

function findOrAppend(victim: i32, key: i32): usize {
  const known = bucketOf(victim, key).countEnd;
  if (known !== 0) return known;
  pairKeys.push<i32>(victim);
  pairKeys.push<i32>(key);
  pairCounts.push<f64>(0);
  if (4 * i32(pairKeys.bytes / 8) > bucketCount) rehash(2 * bucketCount);
  else place(pairKeys.bytes - 8);
  return pairCounts.bytes;
}

/** The bucket that has the pair, or the empty one in which it belongs. */
function bucketOf(victim: i32, key: i32): Bucket {
  let index = hashOf(victim, key);
  let bucket = bucketAt(index);
  while (bucket.countEnd !== 0 && (bucket.victim !== victim || bucket.key !== key)) {
    bucket = bucketAt(++index);
  }
  return bucket;
}

function hashOf(victim: i32, key: i32): i32 {
  return (victim * 0x61c88647 + key * 0x2c1b3c6d) >>> 12;
}

function bucketAt(index: i32): Bucket {
  return changetype<Bucket>(buckets + (index & (bucketCount - 1)) * offsetof<Bucket>());
}

function place(offset: usize): void {
  const victim = load<i32>(pairKeys.start + offset);
  const key = load<i32>(pairKeys.start + offset, 4);
  const bucket = bucketOf(victim, key);
  bucket.victim = victim;
  bucket.key = key;
  bucket.countEnd = offset + 8;
}

function rehash(count: i32): void {
  release(buckets, bucketCount * offsetof<Bucket>());
  buckets = allocateZeroed(count * offsetof<Bucket>());
  bucketCount = count;
  for (let offset: usize = 0; offset < pairKeys.bytes; offset += 8) place(offset);
}
