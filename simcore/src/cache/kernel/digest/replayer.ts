import { l1d } from '../caches/cache';
import { access } from '../data-path';
import { fetch } from '../fetch-path';
import { List } from '../list';
import { add } from '../tally';
import { countCollisions, remember } from '../timing/banks';
import { clock } from '../timing/clock';
import { Action, Collision, Count, Digest, Line, Role, Step } from './digest';
import { baseOf } from './groups';
import { runStores } from './store-runs';

/** For each L1D set, how many of the stretch's lines it must hold, and then those lines. */
const claims = changetype<List>(memory.data(offsetof<List>()));

/**
 * Does to the machine what a digest's stretch would, from the groups' present bases. Does nothing
 * and returns false where the digest's premises do not hold.
 */
export function replayDigest(digest: Digest): bool {
  if (!fits(digest.lines)) return false;
  takeSteps(digest);
  reorder(digest.lines);
  for (let at = digest.counts.start; at < digest.counts.end; at += offsetof<Count>()) {
    const count = changetype<Count>(at);
    add(count.row, count.counter, count.amount);
  }
  for (let at = digest.collisions.start; at < digest.collisions.end; at += offsetof<Collision>()) {
    const collision = changetype<Collision>(at);
    countCollisions(collision.row, collision.otherRow, collision.times);
  }
  return true;
}

function fits(lines: List): bool {
  const lineCount = i32(lines.bytes / offsetof<Line>());
  if (l1d.ways > 0 && (l1d.frozen || lineCount > l1d.sets * l1d.ways)) return false;
  const claimBytes = l1d.sets * (l1d.ways + 1) * 4;
  claims.clear();
  memory.fill(claims.extend(claimBytes), 0, claimBytes);
  for (let at = lines.start, end = lines.end; at < end; at += offsetof<Line>()) {
    const line = changetype<Line>(at);
    if (line.role !== Role.absent && !claim(addressOf(line) >>> l1d.lineShift)) return false;
  }
  for (let at = lines.start, end = lines.end; at < end; at += offsetof<Line>()) {
    const line = changetype<Line>(at);
    if (line.role === Role.absent && !staysAbsent(addressOf(line) >>> l1d.lineShift)) return false;
  }
  return true;
}

function claimsOf(line: i32): usize {
  return claims.start + (line & l1d.setMask) * (l1d.ways + 1) * 4;
}

/** False if the line's set is full. */
function claim(line: i32): bool {
  const set = claimsOf(line);
  const claimed = load<i32>(set) + 1;
  if (claimed > l1d.ways) return false;
  store<i32>(set, claimed);
  store<i32>(set + claimed * 4, line);
  return true;
}

function staysAbsent(line: i32): bool {
  const set = claimsOf(line);
  for (let way = load<i32>(set); way > 0; way--) {
    if (load<i32>(set + way * 4) === line) return false;
  }
  return !l1d.holds(line);
}

function takeSteps(digest: Digest): void {
  for (let at = digest.steps.start, end = digest.steps.end; at < end; at += offsetof<Step>()) {
    const step = changetype<Step>(at);
    const address = baseOf(step.group) + step.offset;
    clock.now += step.cycles;
    if (step.action === Action.access) access(step.row, address, step.shape, step.gap);
    else if (step.action === Action.remember) remember(step.row, address, step.shape);
    else if (step.action === Action.stores) runStores(digest, step, address);
    else fetch(step.row, step.offset, step.shape, step.detail);
  }
  clock.now += digest.finalCycles;
}

function reorder(lines: List): void {
  for (let at = lines.start, end = lines.end; at < end; at += offsetof<Line>()) {
    const line = changetype<Line>(at);
    const address = addressOf(line);
    const hits = line.role !== Role.absent && l1d.access(address, line.role !== Role.read) !== null;
    if (!hits) l1d.passWrite(address);
  }
}

function addressOf(line: Line): i32 {
  return baseOf(line.group) + line.offset;
}
