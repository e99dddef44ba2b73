import { ACTIVATE_WINDOW, CLOSED, type DramDevice } from '../device/protocol';
import type { Gaps } from './gaps';
import {
  constraintIndex,
  type DramService,
  NO_TAG,
  ROW_CONFLICT,
  ROW_EMPTY,
  ROW_HIT,
} from './service';

const LONG_AGO = -1e9;

// Each bank, group and rank has one record in `times`: when it last saw each command.
const ACTIVATED = 0;
const READ = 1;
const WRITTEN = 2;
/** Ranks only: their last four activates, oldest first. */
const WINDOW = 3;
const RECORD = 3;
const RANK_RECORD = WINDOW + ACTIVATE_WINDOW;

const { CL, tCCD, tRCD, tRP, tRAS, tRC, tRTP, tWR, tWTR, tRTW, tRRD, tFAW, tRTRS } =
  constraintIndex;

/**
 * Places the commands of requests whose order is already settled. Data moves in that order; a
 * request may start on its own bank as soon as the one before it has opened its row.
 */
export class InOrderBanks {
  /** Per bank: the open page, and who used it last. */
  readonly pages: Float64Array;
  readonly holders: Int32Array;
  readonly times: Float64Array;
  /** Ring of the first and last column command of recent requests; `newest` indexes the last. */
  readonly firstColumns: Float64Array;
  readonly lastColumns: Float64Array;
  readonly ringMask: number;
  newest = 0;
  /** When the next request may issue its first command. */
  freeAt = LONG_AGO;
  lastRank = 0;
  lastWasWrite = false;
  readonly service: DramService = {
    tag: NO_TAG,
    isWrite: false,
    outcome: ROW_HIT,
    bank: 0,
    holder: NO_TAG,
    conflictCycles: 0,
    turnaroundCycles: 0,
    limit: CL,
  };

  private readonly bankBits: number;
  private readonly groupRecords: Int32Array;
  private readonly rankRecords: Int32Array;
  /** The latest bound found so far for the command being placed, and the rule behind it. */
  private bound = LONG_AGO;
  private limit = CL;

  constructor(
    device: DramDevice,
    private readonly gaps: Gaps,
    queueDepth: number,
  ) {
    const { banks, bankGroups, ranks } = device;
    const allBanks = banks * ranks;
    const groupsStart = allBanks * RECORD;
    const ranksStart = groupsStart + bankGroups * ranks * RECORD;
    this.bankBits = Math.log2(banks);
    this.pages = new Float64Array(allBanks).fill(CLOSED);
    this.holders = new Int32Array(allBanks).fill(NO_TAG);
    this.times = new Float64Array(ranksStart + ranks * RANK_RECORD).fill(LONG_AGO);
    this.groupRecords = this.holders.map(
      (_, bank) =>
        groupsStart + ((bank >> this.bankBits) * bankGroups + (bank % bankGroups)) * RECORD,
    );
    this.rankRecords = this.holders.map(
      (_, bank) => ranksStart + (bank >> this.bankBits) * RANK_RECORD,
    );
    const ringLength = 2 ** Math.ceil(Math.log2(queueDepth + 1));
    this.ringMask = ringLength - 1;
    this.firstColumns = new Float64Array(ringLength).fill(LONG_AGO);
    this.lastColumns = new Float64Array(ringLength).fill(LONG_AGO);
  }

  /** The last column command of the request served `age` requests before the newest. */
  lastColumn(age: number): number {
    return this.lastColumns[(this.newest - age) & this.ringMask];
  }

  /** Serves a request no earlier than `ready`, describes that in `service`, and returns its end. */
  serve(
    tag: number,
    isWrite: boolean,
    bank: number,
    page: number,
    bursts: number,
    ready: number,
  ): number {
    const { gaps, service, times } = this;
    const start = ready > this.freeAt ? ready : this.freeAt;
    service.tag = tag;
    service.isWrite = isWrite;
    service.bank = bank;
    service.holder = this.holders[bank];
    service.conflictCycles = 0;
    let first = this.dataBusReady(isWrite, bank, start);
    const isHit = this.pages[bank] === page;
    if (isHit) service.outcome = ROW_HIT;
    else first = this.openRow(bank, page, start, first);

    const last = first + (bursts - 1) * gaps.columnInGroup;
    if (isHit) this.freeAt = last + gaps.columnCommand;
    const direction = isWrite ? WRITTEN : READ;
    times[bank * RECORD + direction] = last;
    times[this.groupRecords[bank] + direction] = last;
    times[this.rankRecords[bank] + direction] = last;
    this.holders[bank] = tag;
    this.newest = (this.newest + 1) & this.ringMask;
    this.firstColumns[this.newest] = first;
    this.lastColumns[this.newest] = last;
    this.lastRank = bank >> this.bankBits;
    this.lastWasWrite = isWrite;
    return last + (isWrite ? gaps.writeData : gaps.readData);
  }

  /** When the column command could go if the row were open. */
  private dataBusReady(isWrite: boolean, bank: number, start: number): number {
    const { gaps, times } = this;
    const group = this.groupRecords[bank];
    const rank = this.rankRecords[bank];
    const previous = this.lastColumns[this.newest];
    const turning = isWrite !== this.lastWasWrite;
    this.bound = start;
    this.limit = CL;
    this.waitFor(times[group + (isWrite ? WRITTEN : READ)] + gaps.columnInGroup, tCCD);
    if (bank >> this.bankBits === this.lastRank) this.waitFor(previous + gaps.columnInRank, tCCD);
    else this.waitFor(previous + this.rankSwitch(isWrite, turning), tRTRS);
    const unturned = this.bound;
    if (isWrite) {
      this.waitFor(times[rank + READ] + gaps.readToWrite, tRTW);
    } else {
      this.waitFor(times[rank + WRITTEN] + gaps.writeToReadInRank, tWTR);
      this.waitFor(times[group + WRITTEN] + gaps.writeToReadInGroup, tWTR);
    }
    this.service.turnaroundCycles = this.bound - unturned;
    this.service.limit = this.limit;
    return this.bound;
  }

  private rankSwitch(isWrite: boolean, turning: boolean): number {
    if (!turning) return this.gaps.rankSwitch;
    return isWrite ? this.gaps.rankSwitchToWrite : this.gaps.rankSwitchToRead;
  }

  /** Returns the time of the column command, given that of a row hit. */
  private openRow(bank: number, page: number, start: number, asHit: number): number {
    const { gaps, service } = this;
    const isConflict = this.pages[bank] !== CLOSED;
    this.pages[bank] = page;
    this.bound = start;
    this.limit = tRCD;
    if (isConflict) this.precharge(bank);
    const activated = this.activate(bank);
    this.freeAt = activated + gaps.activateCommand;
    service.outcome = isConflict ? ROW_CONFLICT : ROW_EMPTY;
    const column = activated + gaps.activateToColumn;
    if (column <= asHit) return asHit;
    if (isConflict) service.conflictCycles = column - asHit;
    service.limit = this.limit;
    return column;
  }

  private precharge(bank: number): void {
    const { gaps, times } = this;
    const record = bank * RECORD;
    this.limit = tRP;
    this.waitFor(times[record + ACTIVATED] + gaps.activateToPrecharge, tRAS);
    this.waitFor(times[record + READ] + gaps.readToPrecharge, tRTP);
    this.waitFor(times[record + WRITTEN] + gaps.writeToPrecharge, tWR);
    this.bound = this.freeSlot(this.bound, gaps.prechargeCommand) + gaps.prechargeToActivate;
    // tRC is tRAS + tRP on most parts, and is the name that a user knows this limit by.
    const rowCycle = times[record + ACTIVATED] + gaps.activateInBank;
    if (rowCycle >= this.bound) {
      this.bound = rowCycle;
      this.limit = tRC;
    }
  }

  private activate(bank: number): number {
    const { gaps, times } = this;
    const group = this.groupRecords[bank];
    const rank = this.rankRecords[bank];
    this.waitFor(times[group + ACTIVATED] + gaps.activateInGroup, tRRD);
    this.waitFor(times[rank + ACTIVATED] + gaps.activateInRank, tRRD);
    this.waitFor(times[rank + WINDOW] + gaps.activateWindow, tFAW);
    const time = this.freeSlot(this.bound, gaps.activateCommand);
    times[bank * RECORD + ACTIVATED] = time;
    times[group + ACTIVATED] = time;
    times[rank + ACTIVATED] = time;
    for (let i = rank + WINDOW; i < rank + RANK_RECORD - 1; i++) times[i] = times[i + 1];
    times[rank + RANK_RECORD - 1] = time;
    return time;
  }

  private waitFor(time: number, limit: number): void {
    if (time > this.bound) {
      this.bound = time;
      this.limit = limit;
    }
  }

  /** The first time from `earliest` on at which a command fits between earlier requests' columns. */
  private freeSlot(earliest: number, length: number): number {
    const { columnCommand, columnInGroup } = this.gaps;
    let pending = 0;
    while (pending < this.ringMask && this.lastColumn(pending) + columnCommand > earliest)
      pending++;
    let time = earliest;
    for (let age = pending - 1; age >= 0; age--) {
      const slot = (this.newest - age) & this.ringMask;
      const last = this.lastColumns[slot];
      for (let column = this.firstColumns[slot]; column <= last; column += columnInGroup) {
        if (time + length <= column) return time;
        if (time < column + columnCommand) time = column + columnCommand;
      }
    }
    return time;
  }
}
