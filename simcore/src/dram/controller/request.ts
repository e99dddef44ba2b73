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
  /** In the queue that holds it. */
  next: Request | undefined = undefined;
}

/** Oldest first. A linked list, since requests nearly always leave at or near the front. */
export class RequestQueue {
  first: Request | undefined = undefined;
  private last: Request | undefined = undefined;

  push(request: Request): void {
    request.next = undefined;
    if (this.last === undefined) this.first = request;
    else this.last.next = request;
    this.last = request;
  }

  remove(request: Request): void {
    let before: Request | undefined;
    for (let other = this.first; other !== request; other = other?.next) before = other;
    if (before === undefined) this.first = request.next;
    else before.next = request.next;
    if (request === this.last) this.last = before;
  }
}

/** The lowest member of a non-empty set of banks. */
export function lowestBank(banks: number): number {
  return 31 - Math.clz32(banks & -banks);
}
