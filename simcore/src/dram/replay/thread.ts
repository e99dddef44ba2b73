import type { Controller } from '../controller/controller';
import { DramInputError } from '../system';
import type { RecordSource } from '../trace/reader';

/** Weeks of simulated time. Much later, adding a clock would no longer change a number. */
const MAX_CLOCK = 2 ** 51;

/** Plays one trace. It takes a record from its source, waits until it is due, and acts on it. */
export interface Thread {
  readonly source: RecordSource;
  /** False when the source's record has been used up. */
  readonly hasRecord: boolean;
  /** The source has just read a record. */
  load(): void;
  /** The source has no more. */
  end(): void;
  /** In DRAM clocks; `Infinity` while that hangs on the controller or on another thread. */
  dueAt(): number;
  act(): void;
}

/** Runs the threads to their ends, always the one whose turn comes first. */
export async function runThreads(
  threads: readonly Thread[],
  controller: Controller,
): Promise<void> {
  let live = threads;
  while (live.length > 0) {
    const starved = runUntilStarved(live, controller);
    if (await starved.source.refill()) continue;
    live = live.filter((thread) => thread !== starved);
    starved.end();
  }
}

function runUntilStarved(threads: readonly Thread[], controller: Controller): Thread {
  for (;;) {
    let next: Thread | undefined;
    let soonest = Infinity;
    let someoneWaits = false;
    for (const thread of threads) {
      if (!thread.hasRecord) {
        if (!thread.source.next()) return thread;
        thread.load();
      }
      const due = thread.dueAt();
      if (due === Infinity) someoneWaits = true;
      if (due >= soonest) continue;
      next = thread;
      soonest = due;
    }
    // A command may finish what a thread waits for, and so put that thread first.
    if (someoneWaits && controller.step(soonest)) continue;
    if (next === undefined) throw new Error('Every thread of the replay waits for another.');
    if (soonest > MAX_CLOCK) {
      throw new DramInputError(
        `${next.source.name}: the replay passes the limit of ${MAX_CLOCK} clocks`,
      );
    }
    next.act();
  }
}
