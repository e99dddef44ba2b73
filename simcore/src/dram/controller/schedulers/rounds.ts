import { ACT, type Channel, RD } from '../channel';
import { lowestBank, type Request, RequestQueue } from '../request';
import type { Scheduler } from './scheduler';

const QUEUE_DEPTH = 64;

/** One FIFO per bank. Reads and writes go in rounds, in which no bank is served twice. */
abstract class RoundScheduler implements Scheduler {
  protected busyBanks = 0;
  protected servedBanks = 0;
  protected rank = 0;
  protected writing = false;
  protected lastRowCommand = ACT;
  protected lastActivatedRank = 0;
  private readonly fifos: RequestQueue[];
  /** Of the busy banks. */
  private readonly heads: Request[] = [];
  private size = 0;

  constructor(protected readonly channel: Channel) {
    this.fifos = Array.from({ length: channel.bankCount }, () => new RequestQueue());
  }

  hasRoom(): boolean {
    return this.size < QUEUE_DEPTH;
  }

  add(request: Request): void {
    this.fifos[request.bank].push(request);
    this.updateHead(request.bank);
    this.size++;
  }

  choose(): Request | undefined {
    const column = this.chooseColumn();
    const row = this.chooseRowCommand();
    if (column === undefined || row === undefined) return column ?? row;
    const rowEnd = this.timeOf(row) + this.channel.lengthOf(this.channel.commandFor(row));
    return rowEnd <= this.timeOf(column) ? row : column;
  }

  issued(request: Request, command: number): void {
    const { bank } = request;
    if (command < RD) {
      this.lastRowCommand = command;
      if (command === ACT) this.lastActivatedRank = this.channel.rankOf(bank);
      return;
    }
    if (this.startsRound(bank)) this.servedBanks = 0;
    this.rank = this.channel.rankOf(bank);
    this.writing = request.isWrite;
    if (request.burstsLeft > 0) return;
    this.servedBanks |= 1 << bank;
    this.fifos[bank].remove(request);
    this.updateHead(bank);
    this.size--;
  }

  rowsClosed(): void {
    // Nothing about rows is kept between choices.
  }

  protected abstract chooseColumn(): Request | undefined;
  protected abstract startsRound(bank: number): boolean;
  /** Whether this row command should win a tie. */
  protected abstract isFavoured(command: number, bank: number): boolean;

  protected headOf(bank: number): Request {
    return this.heads[bank];
  }

  protected timeOf(request: Request): number {
    return this.channel.earliest(this.channel.commandFor(request), request.bank);
  }

  private updateHead(bank: number): void {
    const { first } = this.fifos[bank];
    if (first === undefined) {
      this.busyBanks &= ~(1 << bank);
    } else {
      this.busyBanks |= 1 << bank;
      this.heads[bank] = first;
    }
  }

  private chooseRowCommand(): Request | undefined {
    let best: Request | undefined;
    let bestOrder = Infinity;
    for (let banks = this.busyBanks; banks !== 0; banks &= banks - 1) {
      const head = this.headOf(lowestBank(banks));
      const command = this.channel.commandFor(head);
      if (command >= RD) continue;
      const time = this.channel.earliest(command, head.bank);
      const order = 2 * time + (this.isFavoured(command, head.bank) ? 0 : 1);
      if (order > bestOrder) continue;
      if (best === undefined || order < bestOrder || head.sequence < best.sequence) best = head;
      bestOrder = order;
    }
    return best;
  }
}

/**
 * The open-row real-time scheduler of Ecco and Ernst: a round takes every ready command of the
 * present direction and rank before the bus turns. Activates and precharges alternate.
 */
export class BundlingScheduler extends RoundScheduler {
  protected chooseColumn(): Request | undefined {
    const ready = this.readyBanks();
    const eligible = ready & ~this.servedBanks || ready;
    let best: Request | undefined;
    let bestCost = Infinity;
    for (let banks = eligible; banks !== 0; banks &= banks - 1) {
      const head = this.headOf(lowestBank(banks));
      const turns = head.isWrite === this.writing ? 0 : 2;
      const cost = turns + (this.channel.rankOf(head.bank) === this.rank ? 0 : 1);
      if (cost >= bestCost) continue;
      best = head;
      bestCost = cost;
    }
    return best;
  }

  protected startsRound(bank: number): boolean {
    return (this.servedBanks & (1 << bank)) !== 0;
  }

  protected isFavoured(command: number): boolean {
    return command !== this.lastRowCommand;
  }

  /** Banks whose own timing allows a read or write now, or failing that, soonest. */
  private readyBanks(): number {
    const { channel } = this;
    let ready = 0;
    let soonest = Infinity;
    for (let banks = this.busyBanks; banks !== 0; banks &= banks - 1) {
      const head = this.headOf(lowestBank(banks));
      if (!channel.isHit(head)) continue;
      const time = Math.max(channel.bankReady(channel.commandFor(head), head.bank), channel.now);
      if (time < soonest) ready = 0;
      if (time <= soonest) ready |= 1 << head.bank;
      soonest = Math.min(soonest, time);
    }
    return ready;
  }
}

/**
 * Rank hopping (US 7,543,102): reads and writes take every bank of one rank before paying for a
 * switch, while activates alternate between ranks to stay clear of tRRD and tFAW.
 */
export class RankHoppingScheduler extends RoundScheduler {
  protected chooseColumn(): Request | undefined {
    let best: Request | undefined;
    for (let banks = this.banksOfTurn(); banks !== 0; banks &= banks - 1) {
      const head = this.headOf(lowestBank(banks));
      if (!this.channel.isHit(head)) continue;
      if (best === undefined || this.timeOf(head) < this.timeOf(best)) best = head;
    }
    return best;
  }

  protected startsRound(bank: number): boolean {
    return this.channel.rankOf(bank) !== this.rank || (this.servedBanks & (1 << bank)) !== 0;
  }

  protected isFavoured(_command: number, bank: number): boolean {
    return this.channel.rankOf(bank) !== this.lastActivatedRank;
  }

  /** The present rank's banks that still wait, or else those of the next rank with work. */
  private banksOfTurn(): number {
    const ranks = this.channel.rankOf(this.channel.bankCount);
    let banks = this.busyBanksOf(this.rank) & ~this.servedBanks;
    for (let step = 1; banks === 0 && step <= ranks; step++) {
      banks = this.busyBanksOf((this.rank + step) % ranks);
    }
    return banks;
  }

  private busyBanksOf(rank: number): number {
    const banksPerRank = 1 << this.channel.bankBits;
    return this.busyBanks & (((1 << banksPerRank) - 1) << (rank * banksPerRank));
  }
}
