import type { FastCache } from '../fast-cache';
import type { HistoryEffect, LineTable } from '../line-table';
import type { Movement } from './movement';

/** Lines with the distance that each moves in a period, and a history for each. */
class Histories {
  readonly lines: number[] = [];
  readonly steps: number[] = [];
  readonly values: number[] = [];

  add(line: number, step: number, value: number): void {
    this.lines.push(line);
    this.steps.push(step);
    this.values.push(value);
  }
}

/**
 * The history of lines (seen before? evicted by whom?) is too large to compare as part of the
 * state. Instead, each skipped period must find the histories that the observed one found, and
 * then leaves those that it left.
 */
export class HistoryReplay {
  /** False if a line that stays put was left with another history than it was found with. */
  readonly fixedLinesRepeat: boolean = true;
  readonly usedFixedLines: boolean = false;
  private readonly table: LineTable;
  private readonly found = new Histories();
  private readonly left = new Histories();

  constructor(cache: FastCache, effect: HistoryEffect, movement: Movement, period: number) {
    const { lineBytes } = cache.shape;
    this.table = cache.table;
    for (let index = 0; index < effect.lines.length; index++) {
      const line = effect.lines[index];
      const before = effect.before[index];
      const after = effect.after[index];
      const step = ((movement.shiftAt(line * lineBytes) * period) / lineBytes) | 0;
      if (step === 0) {
        this.usedFixedLines = true;
        if (before !== undefined && before !== after) this.fixedLinesRepeat = false;
        continue;
      }
      if (before !== undefined) this.found.add(line, step, before);
      if (before !== after) this.left.add(line, step, after);
    }
  }

  get isEmpty(): boolean {
    return this.found.lines.length === 0 && this.left.lines.length === 0;
  }

  reserve(periods: number): void {
    this.table.reserve(periods * this.found.lines.length);
  }

  /** `ahead` counts periods from the observed one. */
  holds(ahead: number): boolean {
    const { table } = this;
    const { lines, steps, values } = this.found;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] + ahead * steps[index];
      if (table.readHistory(line, table.recordOf(line)) !== values[index]) return false;
    }
    return true;
  }

  apply(ahead: number): void {
    const { table } = this;
    const { lines, steps, values } = this.left;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] + ahead * steps[index];
      table.writeHistory(line, table.recordOf(line), values[index]);
    }
  }
}

/** Replays up to `most` periods, and returns how many held. */
export function replayHistories(replays: HistoryReplay[], most: number): number {
  if (!replays.every((replay) => replay.fixedLinesRepeat)) return 0;
  const moving = replays.filter((replay) => !replay.isEmpty);
  if (moving.length === 0) return most;
  for (const replay of moving) replay.reserve(most);
  for (let ahead = 1; ahead <= most; ahead++) {
    if (!moving.every((replay) => replay.holds(ahead))) return ahead - 1;
    for (const replay of moving) replay.apply(ahead);
  }
  return most;
}
