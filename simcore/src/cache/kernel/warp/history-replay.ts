// The history of lines (seen before? evicted by whom?) is too large to compare as part of the
// state. Instead, each skipped period must find the histories that the observed one found, and
// then leaves those that it left.
import { Level } from '../../codes/kernel-contract';
import { cacheAt } from '../caches/cache';
import { LineTable, LogEntry } from '../caches/line-table';
import { List } from '../list';
import { shiftAt } from './movement';

@unmanaged
class MovingHistory {
  table: LineTable;
  line: i32;
  /** Lines per period. */
  step: i32;
  history: i32;
}

const found = changetype<List>(memory.data(offsetof<List>()));
const left = changetype<List>(memory.data(offsetof<List>()));

export function clearHistories(): void {
  found.clear();
  left.clear();
}

/**
 * Gathers what a level's histories went through since a position in its log. False if the period
 * cannot repeat: a line that stays put ends with another history, or is used while the sets rotate.
 */
export function gatherHistories(level: Level, since: usize, period: f64, rotates: bool): bool {
  const cache = cacheAt(level);
  const table = cache.table;
  // Inner warps log a line anew; a fresh epoch picks out its first entry.
  const listed = table.newEpoch();
  for (let at = table.log.start + since; at < table.log.end; at += offsetof<LogEntry>()) {
    const entry = changetype<LogEntry>(at);
    const record = table.find(entry.line);
    if (record.loggedIn === listed) continue;
    record.loggedIn = listed;
    const step = i32(
      (i64(shiftAt(entry.line << cache.lineShift)) * i64(period)) >> cache.lineShift,
    );
    const wasRead = entry.wasRead !== 0;
    const isKept = wasRead && entry.history === record.history;
    if (step === 0) {
      if (rotates || (wasRead && !isKept)) return false;
      continue;
    }
    if (wasRead) note(found, table, entry.line, step, entry.history);
    if (!isKept) note(left, table, entry.line, step, record.history);
  }
  return true;
}

/** Replays up to `most` periods, and returns how many held. */
export function replayHistories(most: f64): f64 {
  if (found.bytes === 0 && left.bytes === 0) return most;
  for (let ahead = 1; f64(ahead) <= most; ahead++) {
    if (!areFound(ahead)) return ahead - 1;
    leave(ahead);
  }
  return most;
}

function note(list: List, table: LineTable, line: i32, step: i32, history: i32): void {
  const moving = list.append<MovingHistory>();
  moving.table = table;
  moving.line = line;
  moving.step = step;
  moving.history = history;
}

/** `ahead` counts periods from the observed one. */
function areFound(ahead: i32): bool {
  for (let at = found.start, end = found.end; at < end; at += offsetof<MovingHistory>()) {
    const moving = changetype<MovingHistory>(at);
    const table = moving.table;
    const line = moving.line + ahead * moving.step;
    if (table.readHistory(line, table.recordOf(line)) !== moving.history) return false;
  }
  return true;
}

function leave(ahead: i32): void {
  for (let at = left.start, end = left.end; at < end; at += offsetof<MovingHistory>()) {
    const moving = changetype<MovingHistory>(at);
    const table = moving.table;
    const line = moving.line + ahead * moving.step;
    table.writeHistory(line, table.recordOf(line), moving.history);
  }
}
