import { ACT, type Channel, PRE, RD } from '../channel';
import { lowestBank, removeRequest, type Request } from '../request';
import type { Scheduler } from './scheduler';

/** The order of preference among requests whose commands are ready together. */
export interface Ranking {
  /** Lower goes first; age breaks ties. `kind` is 0 for a row hit, 1 for ACT and 2 for PRE. */
  priority(request: Request, kind: number): number;
  added?(request: Request): void;
  finished?(request: Request): void;
  /** Called before each choice. Returns whether priorities have changed. */
  update?(queues: readonly Request[][], now: number): boolean;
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
  private readonly queues: Request[][];
  private readonly sizes = Int32Array.of(0, 0);
  private readonly busyBanks = Int32Array.of(0, 0);
  private direction = READS;
  /** A request that opened a row stays its bank's candidate when the direction changes. */
  private ownedBanks = 0;
  private staleBanks = 0;
  private readonly candidates: Request[] = [];
  private readonly commands: Int32Array;
  private readonly priorities: Float64Array;
  private readonly rowAccesses: Int32Array;

  constructor(
    private readonly channel: Channel,
    private readonly ranking: Ranking,
  ) {
    this.queues = Array.from({ length: 2 * channel.bankCount }, () => []);
    this.commands = new Int32Array(channel.bankCount);
    this.priorities = new Float64Array(channel.bankCount);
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
    for (let banks = this.busyBanks[this.direction]; banks !== 0; banks &= banks - 1) {
      const bank = lowestBank(banks);
      if (this.commands[bank] < RD || channel.bankReady(PRE, bank) >= bestTime) continue;
      const rival = this.oldestMiss(bank);
      if (rival === undefined) continue;
      best = rival;
      bestTime = channel.bankReady(PRE, bank);
    }
    return best;
  }

  private oldestMiss(bank: number): Request | undefined {
    for (const request of this.queueOf(this.direction, bank)) {
      if (!this.channel.isHit(request)) return request;
    }
    return undefined;
  }

  private remove(request: Request): void {
    const { bank } = request;
    const direction = request.isWrite ? WRITES : READS;
    const queue = this.queueOf(direction, bank);
    removeRequest(queue, request);
    if (queue.length === 0) this.busyBanks[direction] &= ~(1 << bank);
    this.ownedBanks &= ~(1 << bank);
    if (this.rowAccesses[bank] <= ROW_HIT_CAP) this.rowAccesses[bank]++;
    this.sizes[direction]--;
    this.ranking.finished?.(request);
    this.chooseDirection();
  }

  private queueOf(direction: number, bank: number): Request[] {
    return this.queues[direction * this.channel.bankCount + bank];
  }

  private chooseDirection(): void {
    const threshold = this.direction === WRITES ? DRAIN_TO + 1 : DRAIN_FROM;
    const direction = this.sizes[READS] === 0 || this.sizes[WRITES] >= threshold ? WRITES : READS;
    if (direction !== this.direction) this.staleBanks = -1;
    this.direction = direction;
  }

  private nominate(bank: number): void {
    if (this.ownedBanks & (1 << bank)) {
      this.priorities[bank] = this.priorityOf(this.candidates[bank]);
    } else {
      this.priorities[bank] = Infinity;
      for (const request of this.queueOf(this.direction, bank)) {
        const priority = this.priorityOf(request);
        if (priority >= this.priorities[bank]) continue;
        this.priorities[bank] = priority;
        this.candidates[bank] = request;
        if (priority === 0) break;
      }
    }
    this.commands[bank] = this.channel.commandFor(this.candidates[bank]);
  }

  private priorityOf(request: Request): number {
    const command = this.channel.commandFor(request);
    if (command === ACT) return this.ranking.priority(request, 1);
    const isPreferred = command !== PRE && this.rowAccesses[request.bank] <= ROW_HIT_CAP;
    return this.ranking.priority(request, isPreferred ? 0 : 2);
  }

  private precedes(bank: number, other: number): boolean {
    const difference = this.priorities[bank] - this.priorities[other];
    if (difference !== 0) return difference < 0;
    return this.candidates[bank].sequence < this.candidates[other].sequence;
  }
}
