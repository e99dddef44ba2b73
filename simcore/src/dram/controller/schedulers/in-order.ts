import { ACT, type Channel } from '../channel';
import { removeRequest, type Request } from '../request';
import type { Scheduler } from './scheduler';

/** Picks the next of the waiting requests, which are oldest first. The choice is final. */
export type Selector = (waiting: Request[]) => Request;

export const oldestFirst: Selector = (waiting) => waiting[0];

/**
 * Takes one request at a time and moves data in that order. The next is taken as soon as the
 * present one has opened its row, so that banks work in parallel.
 */
export class InOrderScheduler implements Scheduler {
  private readonly waiting: Request[] = [];
  /** Taken, and not yet through with its row commands. */
  private head: Request | undefined;
  /** Have opened their rows, and wait for the data bus. */
  private readonly opened: Request[] = [];
  private size = 0;
  private freeAt = 0;

  constructor(
    private readonly channel: Channel,
    private readonly depth: number,
    private readonly select: Selector,
  ) {}

  hasRoom(): boolean {
    return this.size < this.depth;
  }

  add(request: Request): void {
    this.waiting.push(request);
    this.size++;
  }

  choose(horizon: number): Request | undefined {
    const { channel } = this;
    if (this.opened.length === 0) return this.headBy(horizon);
    const first = this.opened[0];
    const firstTime = channel.earliest(channel.commandFor(first), first.bank);
    const head = this.headBy(firstTime < horizon ? firstTime : horizon);
    if (head === undefined || channel.isHit(head)) return first;
    const command = channel.commandFor(head);
    const fits = channel.earliest(command, head.bank) + channel.lengthOf(command) <= firstTime;
    return fits && !this.isInUse(head.bank) ? head : first;
  }

  issued(request: Request, command: number): void {
    const finished = request.burstsLeft === 0;
    if (finished) this.size--;
    if (request !== this.head) {
      if (finished) removeRequest(this.opened, request);
    } else if (finished || command === ACT) {
      if (!finished) this.opened.push(request);
      this.head = undefined;
      this.freeAt = this.channel.now;
    }
  }

  rowsClosed(): void {
    // Requests that had opened a row open it again when their turn comes.
  }

  private headBy(time: number): Request | undefined {
    if (this.head === undefined && this.waiting.length > 0) {
      if (this.freeAt > time || this.waiting[0].enteredAt >= time) return undefined;
      this.head = this.select(this.waiting);
      removeRequest(this.waiting, this.head);
    }
    return this.head;
  }

  private isInUse(bank: number): boolean {
    for (const request of this.opened) if (request.bank === bank) return true;
    return false;
  }
}
