import { ACT, type Channel } from '../channel';
import { type Request, RequestQueue } from '../request';
import type { Scheduler } from './scheduler';

export interface Selector {
  /**
   * Picks the next request, for good, from the list that starts at `oldest`. `masters` is the set
   * of all that have ever made a request.
   */
  select(oldest: Request, masters: number): Request;
}

export const oldestFirst: Selector = { select: (oldest) => oldest };

/**
 * Takes one request at a time and moves data in that order. The next is taken as soon as the
 * present one has opened its row, so that banks work in parallel.
 */
export class InOrderScheduler implements Scheduler {
  private readonly waiting = new RequestQueue();
  /** Taken, and not yet through with its row commands. */
  private head: Request | undefined;
  /** Have opened their rows, and wait for the data bus. */
  private readonly opened = new RequestQueue();
  private size = 0;
  private masters = 0;
  private freeAt = 0;

  constructor(
    private readonly channel: Channel,
    private readonly depth: number,
    private readonly selector: Selector,
  ) {}

  hasRoom(): boolean {
    return this.size < this.depth;
  }

  add(request: Request): void {
    this.waiting.push(request);
    this.size++;
    this.masters |= 1 << request.thread;
  }

  choose(horizon: number): Request | undefined {
    const { channel } = this;
    const { first } = this.opened;
    if (first === undefined) return this.headBy(horizon);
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
      if (finished) this.opened.remove(request);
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
    const oldest = this.waiting.first;
    if (this.head === undefined && oldest !== undefined) {
      if (this.freeAt > time || oldest.enteredAt >= time) return undefined;
      this.head = this.selector.select(oldest, this.masters);
      this.waiting.remove(this.head);
    }
    return this.head;
  }

  private isInUse(bank: number): boolean {
    for (let request = this.opened.first; request !== undefined; request = request.next) {
      if (request.bank === bank) return true;
    }
    return false;
  }
}
