/** Sets of threads are bit masks. */
export const MAX_THREADS = 32;

/** A queued access to one page. The controller reuses these, so a listener must not keep one. */
export class Request {
  /** Arrival order. */
  sequence = 0;
  address = 0;
  bytes = 0;
  page = 0;
  /** Numbered through all ranks. */
  bank = 0;
  isWrite = false;
  /** The master or thread that asked. */
  thread = 0;
  enteredAt = 0;
  burstsLeft = 0;
  /** Whether any of its data has moved. */
  started = false;
}

/** Removes a member in place: unlike `splice`, this allocates nothing. */
export function removeRequest(queue: Request[], request: Request): void {
  let index = 0;
  while (queue[index] !== request) index++;
  for (; index < queue.length - 1; index++) queue[index] = queue[index + 1];
  queue.pop();
}

/** The lowest member of a non-empty set of banks. */
export function lowestBank(banks: number): number {
  return 31 - Math.clz32(banks & -banks);
}
