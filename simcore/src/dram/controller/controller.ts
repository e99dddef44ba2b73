import type { BankMapping } from '../device/address-map';
import type { IssuedCommand } from '../device/checker';
import { burstBytes, burstClocks, CLOSED, commands, pageBytes } from '../device/protocol';
import { ROW_CONFLICT, ROW_EMPTY, ROW_HIT } from '../port/service';
import type { DramSystem } from '../system';
import { ACT, Channel, PRE, RD, REF } from './channel';
import { type ControllerPolicy, mappings, pagePolicies } from './policies';
import { refreshPolicies, type RefreshPolicy } from './refresh';
import { Request } from './request';
import type { Scheduler } from './schedulers/scheduler';
import { InOrderRows, Statistics } from './statistics';

export interface ControllerListener {
  command?(command: IssuedCommand): void;
  /** Called when the last burst is commanded; its data ends at `doneAt`. */
  completed?(request: Request, doneAt: number): void;
}

/** A DRAM controller that steps from command to command. Times are whole DRAM clocks. */
export class Controller {
  readonly statistics = new Statistics();
  readonly inOrder: InOrderRows;
  readonly mapping: BankMapping;
  /** When the newest request entered the queue. */
  lastEntry = -1;

  private readonly channel: Channel;
  private readonly scheduler: Scheduler;
  private readonly refresh: RefreshPolicy;
  private readonly closesPages: boolean;
  private readonly pageBytes: number;
  /** Both sizes are powers of two, so multiplying by these is exact, and faster than dividing. */
  private readonly pagesPerByte: number;
  private readonly burstsPerByte: number;
  private readonly readClocks: number;
  private readonly writeClocks: number;
  /** Per bank, how the next access will count: the first after an activate is no hit. */
  private readonly nextOutcomes: Uint8Array;
  private readonly spareRequests: Request[] = [];
  private sequence = 0;
  private queued = 0;
  private lastColumnAt = 0;
  private lastWasWrite = false;
  private lastRank = 0;
  private refreshBeforeReads = Infinity;
  private refreshBeforeWrites = Infinity;

  constructor(
    system: DramSystem,
    policy: ControllerPolicy,
    private readonly listener: ControllerListener = {},
  ) {
    const { device } = system;
    this.channel = new Channel(device);
    this.scheduler = policy.scheduler(this.channel, system);
    this.mapping = mappings[policy.mapping](system);
    this.refresh = new refreshPolicies[policy.refresh](device.timing);
    this.closesPages = pagePolicies[policy.page];
    this.pageBytes = pageBytes(device);
    this.pagesPerByte = 1 / this.pageBytes;
    this.burstsPerByte = 1 / burstBytes(device);
    this.readClocks = device.timing.CL + burstClocks(device);
    this.writeClocks = device.timing.CWL + burstClocks(device);
    this.inOrder = new InOrderRows(this.channel.bankCount);
    this.nextOutcomes = new Uint8Array(this.channel.bankCount).fill(ROW_EMPTY);
    this.planRefresh();
  }

  /**
   * Queues a request, at most one per clock and not before `time`, and returns when it entered.
   * One that crosses a page boundary becomes a request for each page.
   */
  submit(address: number, bytes: number, isWrite: boolean, thread: number, time: number): number {
    const end = address + bytes;
    for (let start = address; start < end;) {
      const page = Math.floor(start * this.pagesPerByte);
      const stop = Math.min(end, (page + 1) * this.pageBytes);
      this.makeRoom(isWrite, time);
      const request = this.spareRequests.pop() ?? new Request();
      request.address = start;
      request.bytes = stop - start;
      request.page = page;
      request.isWrite = isWrite;
      request.thread = thread;
      request.burstsLeft =
        Math.ceil(stop * this.burstsPerByte) - Math.floor(start * this.burstsPerByte);
      this.enqueue(request);
      start = stop;
    }
    return this.lastEntry;
  }

  finish(): Statistics {
    while (this.queued > 0) this.step(Infinity);
    return this.statistics;
  }

  /** Issues one command or refresh, unless it would fall after `horizon` or nothing is queued. */
  step(horizon: number): boolean {
    const { channel } = this;
    if (this.queued === 0 || channel.now > horizon) return false;
    const request = this.scheduler.choose(horizon);
    if (request === undefined) return false;
    const command = channel.commandFor(request);
    const time = channel.earliest(command, request.bank);
    if (time > horizon) return false;
    const refreshAt = request.isWrite ? this.refreshBeforeWrites : this.refreshBeforeReads;
    if (time >= refreshAt) this.refreshAll(refreshAt);
    else this.issue(request, command, time);
    return true;
  }

  private makeRoom(isWrite: boolean, time: number): void {
    let entry = time > this.lastEntry ? time : this.lastEntry + 1;
    while (!this.scheduler.hasRoom(isWrite)) this.step(Infinity);
    if (this.lastColumnAt > entry) entry = this.lastColumnAt;
    while (this.step(entry));
    if (this.queued === 0) this.refreshWhileIdle(entry);
    // The new request is seen one clock after it enters; all that was due before has gone.
    if (this.channel.now <= entry) this.channel.now = entry + 1;
    this.lastEntry = entry;
  }

  private enqueue(request: Request): void {
    request.sequence = this.sequence++;
    request.bank = this.mapping.bankOfPage(request.page);
    request.enteredAt = this.lastEntry;
    request.started = false;
    this.queued++;
    this.inOrder.access(request.bank, request.page);
    this.scheduler.add(request);
  }

  private issue(request: Request, command: number, time: number): void {
    const { bank, page } = request;
    this.channel.issue(command, bank, page, time);
    if (command >= RD) this.transfer(request, time);
    else if (command === ACT) this.statistics.activates++;
    else this.nextOutcomes[bank] = ROW_CONFLICT;
    const finished = request.burstsLeft === 0;
    const autoPrecharge = finished && this.closesPages;
    if (autoPrecharge) {
      this.channel.autoPrecharge(bank);
      this.nextOutcomes[bank] = ROW_EMPTY;
    }
    this.listener.command?.({ time, command: commands[command], bank, page, autoPrecharge });
    this.scheduler.issued(request, command);
    if (finished) this.complete(request, time);
  }

  private transfer(request: Request, time: number): void {
    const { statistics } = this;
    if (!request.started) this.countOutcome(this.nextOutcomes[request.bank]);
    this.nextOutcomes[request.bank] = ROW_HIT;
    const rank = this.channel.rankOf(request.bank);
    if (statistics.bursts++ > 0) {
      if (request.isWrite !== this.lastWasWrite) statistics.turnarounds++;
      if (rank !== this.lastRank) statistics.rankSwitches++;
    }
    this.lastWasWrite = request.isWrite;
    this.lastRank = rank;
    this.lastColumnAt = time;
    request.started = true;
    request.burstsLeft--;
  }

  private countOutcome(outcome: number): void {
    if (outcome === ROW_HIT) this.statistics.rowHits++;
    else if (outcome === ROW_EMPTY) this.statistics.rowEmpty++;
    else this.statistics.rowConflicts++;
  }

  private complete(request: Request, time: number): void {
    const { statistics } = this;
    const doneAt = time + (request.isWrite ? this.writeClocks : this.readClocks);
    if (doneAt > statistics.completionCycle) statistics.completionCycle = doneAt;
    if (request.isWrite) statistics.writes++;
    else statistics.countRead(doneAt - request.enteredAt);
    this.queued--;
    this.listener.completed?.(request, doneAt);
    this.spareRequests.push(request);
  }

  private refreshWhileIdle(until: number): void {
    for (;;) {
      const start = this.refresh.whenIdle(this.lastColumnAt);
      if (start > until || this.channel.now > until) return;
      this.refreshAll(start);
      if (this.listener.command === undefined) {
        const ranks = this.channel.rankOf(this.channel.bankCount);
        this.statistics.refreshes += ranks * this.refresh.skipIdle(until);
        this.planRefresh();
      }
    }
  }

  /** Closes every row, then refreshes every rank. */
  private refreshAll(start: number): void {
    const { channel } = this;
    if (start > channel.now) channel.now = start;
    const open = [...channel.openPages.keys()].filter((bank) => channel.openPages[bank] !== CLOSED);
    open.sort((a, b) => channel.bankReady(PRE, a) - channel.bankReady(PRE, b));
    for (const bank of open) this.issueUnasked(PRE, bank);
    for (let bank = 0; bank < channel.bankCount; bank += 1 << channel.bankBits) {
      this.issueUnasked(REF, bank);
      this.statistics.refreshes++;
    }
    this.refresh.refreshed(channel.now);
    this.planRefresh();
    this.nextOutcomes.fill(ROW_EMPTY);
    this.scheduler.rowsClosed();
  }

  private planRefresh(): void {
    this.refreshBeforeReads = this.refresh.whenBusy(false);
    this.refreshBeforeWrites = this.refresh.whenBusy(true);
  }

  private issueUnasked(command: number, bank: number): void {
    const time = this.channel.earliest(command, bank);
    this.channel.issue(command, bank, CLOSED, time);
    this.listener.command?.({ time, command: commands[command], bank });
  }
}
