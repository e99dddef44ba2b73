import { CLOSED } from '../../device/protocol';
import { ACT, type Channel, PRE, RD } from '../channel';
import { lowestBank, type Request, RequestQueue } from '../request';
import type { Scheduler } from './scheduler';

/** The order of preference among requests whose commands are ready together. */
export interface Ranking {
  /**
   * Lower goes first, and age breaks ties. `kind` is 0 for a row hit, 1 for ACT and 2 for PRE;
   * the result is never less.
   */
  priority(request: Request, kind: number): number;
  added?(request: Request): void;
  finished?(request: Request): void;
  /** Called before each choice. Returns whether priorities have changed. */
  update?(queues: readonly RequestQueue[], now: number): boolean;
}

/** Reads and writes have a queue of this size each, as in DRAMsim3 and Ramulator. */
export const QUEUE_DEPTH = 32;
/** Writes are drained from the high mark to the low one, so that the bus seldom turns. */
const DRAIN_FROM = 26;
const DRAIN_TO = 5;
/** A row loses its preference after this many accesses, or a stream could starve the bank. */
const ROW_HIT_CAP = 16;

const READS = 0;
const WRITES = 1;

/** Each bank puts up its best request, and whichever command is legal first goes. */
export class FirstReadyScheduler implements Scheduler {
  /** Reads of each bank, then writes of each bank. */
  private readonly queues: RequestQueue[];
  private readonly sizes = Int32Array.of(0, 0);
  private readonly busyBanks = Int32Array.of(0, 0);
  private direction = READS;
  /** A request that opened a row stays its bank's candidate when the direction changes. */
  private ownedBanks = 0;
  private staleBanks = 0;
  /** Banks whose candidate is a row hit. */
  private hitBanks = 0;
  private readonly candidates: Request[] = [];
  private readonly commands: Int32Array;
  private readonly priorities: Int32Array;
  private readonly rowAccesses: Int32Array;

  constructor(
    private readonly channel: Channel,
    private readonly ranking: Ranking,
  ) {
    this.queues = Array.from({ length: 2 * channel.bankCount }, () => new RequestQueue());
    this.commands = new Int32Array(channel.bankCount);
    this.priorities = new Int32Array(channel.bankCount);
    this.rowAccesses = new Int32Array(channel.bankCount);
  }

  hasRoom(isWrite: boolean): boolean {
    return this.sizes[isWrite ? WRITES : READS] < QUEUE_DEPTH;
  }

  add(request: Request): void {
    const direction = request.isWrite ? WRITES : READS;
    this.queueOf(direction, request.bank).push(request);
    this.sizes[direction]++;
    this.busyBanks[direction] |= 1 << request.bank;
    this.staleBanks |= 1 << request.bank;
    this.ranking.added?.(request);
    this.chooseDirection();
  }

  choose(): Request | undefined {
    const { channel, commands } = this;
    if (this.ranking.update?.(this.queues, channel.now)) this.staleBanks = -1;
    const active = this.busyBanks[this.direction] | this.ownedBanks;
    for (let stale = active & this.staleBanks; stale !== 0; stale &= stale - 1) {
      this.nominate(lowestBank(stale));
    }
    this.staleBanks &= ~active;
    let best = -1;
    let bestTime = Infinity;
    for (let banks = active; banks !== 0; banks &= banks - 1) {
      const bank = lowestBank(banks);
      const time = channel.earliest(commands[bank], bank);
      if (time < bestTime || (time === bestTime && this.precedes(bank, best))) {
        best = bank;
        bestTime = time;
      }
    }
    if (best < 0) return undefined;
    if (bestTime === channel.now) return this.candidates[best];
    return this.prechargeBefore(bestTime) ?? this.candidates[best];
  }

  issued(request: Request, command: number): void {
    const { bank } = request;
    this.staleBanks |= 1 << bank;
    if (command === ACT) {
      this.ownedBanks |= 1 << bank;
      this.rowAccesses[bank] = 0;
    } else if (command === PRE) {
      this.ownedBanks &= ~(1 << bank);
    } else if (request.burstsLeft === 0) {
      this.remove(request);
    }
  }

  rowsClosed(): void {
    this.ownedBanks = 0;
    this.staleBanks = -1;
  }

  /** First-ready to the letter: a row hit that waits for the bus does not keep its row open. */
  private prechargeBefore(time: number): Request | undefined {
    const { channel } = this;
    let best: Request | undefined;
    let bestTime = time;
    const hits = this.busyBanks[this.direction] & this.hitBanks;
    for (let banks = hits; banks !== 0; banks &= banks - 1) {
      const bank = lowestBank(banks);
      if (channel.bankReady(PRE, bank) >= bestTime) continue;
      const rival = this.oldestMiss(bank);
      if (rival === undefined) continue;
      best = rival;
      bestTime = channel.bankReady(PRE, bank);
    }
    return best;
  }

  private oldestMiss(bank: number): Request | undefined {
    let request = this.queueOf(this.direction, bank).first;
    while (request !== undefined && this.channel.isHit(request)) request = request.next;
    return request;
  }

  private remove(request: Request): void {
    const { bank } = request;
    const direction = request.isWrite ? WRITES : READS;
    const queue = this.queueOf(direction, bank);
    queue.remove(request);
    if (queue.first === undefined) this.busyBanks[direction] &= ~(1 << bank);
    this.ownedBanks &= ~(1 << bank);
    if (this.rowAccesses[bank] <= ROW_HIT_CAP) this.rowAccesses[bank]++;
    this.sizes[direction]--;
    this.ranking.finished?.(request);
    this.chooseDirection();
  }

  private queueOf(direction: number, bank: number): RequestQueue {
    return this.queues[direction * this.channel.bankCount + bank];
  }

  private chooseDirection(): void {
    const threshold = this.direction === WRITES ? DRAIN_TO + 1 : DRAIN_FROM;
    const direction = this.sizes[READS] === 0 || this.sizes[WRITES] >= threshold ? WRITES : READS;
    if (direction !== this.direction) this.staleBanks = -1;
    this.direction = direction;
  }

  private nominate(bank: number): void {
    const { channel, ranking } = this;
    const open = channel.openPages[bank];
    const missKind = open === CLOSED ? 1 : 2;
    const hitKind = open === CLOSED || this.rowAccesses[bank] > ROW_HIT_CAP ? missKind : 0;
    const isOwned = (this.ownedBanks & (1 << bank)) !== 0;
    let request = isOwned ? this.candidates[bank] : this.queueOf(this.direction, bank).first;
    for (let best = -1; request !== undefined && best !== hitKind; request = request.next) {
      const priority = ranking.priority(request, request.page === open ? hitKind : missKind);
      if (best >= 0 && priority >= best) continue;
      best = this.priorities[bank] = priority;
      this.candidates[bank] = request;
      if (isOwned) break;
    }
    const command = channel.commandFor(this.candidates[bank]);
    this.commands[bank] = command;
    this.hitBanks = command >= RD ? this.hitBanks | (1 << bank) : this.hitBanks & ~(1 << bank);
  }

  private precedes(bank: number, other: number): boolean {
    const difference = this.priorities[bank] - this.priorities[other];
    if (difference !== 0) return difference < 0;
    return this.candidates[bank].sequence < this.candidates[other].sequence;
  }
}
