// The lines that the stretch being digested uses, one entry for each group that uses a line.
import { l1d } from '../caches/cache';
import { create, release } from '../heap';
import { List } from '../list';
import { Line, Role } from './digest';
import { baseOf, groupOf } from './groups';

@unmanaged
export class LineUse {
  line: i32;
  group: i32;
  role: Role;
  hasBeenRead: bool;
  /** Of the last use. */
  address: i32;
  earlier: LineUse;
  later: LineUse;
  nextInBucket: usize;
}

const BUCKET_BITS = 12;
const buckets = memory.data(4 << BUCKET_BITS, 4);
/** Closes a ring of the uses in the order in which they were last touched. */
const ring = changetype<LineUse>(memory.data(offsetof<LineUse>(), 4));

export function clearUses(): void {
  memory.fill(buckets, 0, 4 << BUCKET_BITS);
  ring.earlier = ring.later = ring;
}

export function useOf(row: i32, address: i32): LineUse {
  const line = address >>> l1d.lineShift;
  const group = groupOf(row);
  const bucket = buckets + ((line * 0x61c88647) >>> (32 - BUCKET_BITS)) * 4;
  for (let at = load<usize>(bucket); at !== 0; at = changetype<LineUse>(at).nextInBucket) {
    const use = changetype<LineUse>(at);
    if (use.line === line && use.group === group) return use;
  }
  const added = create<LineUse>();
  added.line = line;
  added.group = group;
  added.role = l1d.holds(line) ? Role.unsure : Role.absent;
  added.nextInBucket = load<usize>(bucket);
  store<LineUse>(bucket, added);
  makeLast(added);
  return added;
}

/** Returns whether the line is sure to be there. */
export function touch(use: LineUse, address: i32, isWrite: bool): bool {
  const isThere = use.hasBeenRead;
  use.address = address;
  use.earlier.later = use.later;
  use.later.earlier = use.earlier;
  makeLast(use);
  if (!isWrite) use.hasBeenRead = true;
  else if (isThere) use.role = Role.dirtied;
  return isThere;
}

/** Lists the uses as a digest's lines, and frees them. */
export function moveUsesTo(lines: List): void {
  for (let use = ring.later; use !== ring;) {
    const line = lines.append<Line>();
    line.group = use.group;
    line.offset = use.address - baseOf(use.group);
    line.role = use.role;
    const done = use;
    use = use.later;
    release(changetype<usize>(done), offsetof<LineUse>());
  }
}

function makeLast(use: LineUse): void {
  use.earlier = ring.earlier;
  use.later = ring;
  ring.earlier.later = use;
  ring.earlier = use;
}
