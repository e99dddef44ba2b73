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
 *
 * Times pass between methods in fields: as arguments or results, each fraction would be boxed.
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
  /** When the next request may issue its first command. Raise it to that request's arrival. */
  freeAt = LONG_AGO;
  /** When the data of the last request ends. */
  doneAt = 0;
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

  /** After so long, a column command holds back no other. */
  private readonly longestColumnGap: number;
  private readonly bankBits: number;
  private readonly groupRecords: Int32Array;
  private readonly rankRecords: Int32Array;
  /** The latest bound found so far for the command being placed, and the rule behind it. */
  private bound = LONG_AGO;
  private limit = CL;
  /** The first column command of the request being served. */
  private column = 0;

  constructor(
    device: DramDevice,
    private readonly gaps: Gaps,
    queueDepth: number,
  ) {
    const { banks, bankGroups, ranks } = device;
    const allBanks = banks * ranks;
    const groupsStart = allBanks * RECORD;
    const ranksStart = groupsStart + bankGroups * ranks * RECORD;
    this.longestColumnGap = Math.max(
      gaps.columnInGroup,
      gaps.writeToReadInGroup,
      gaps.readToWrite,
      gaps.rankSwitch,
      gaps.rankSwitchToWrite,
      gaps.rankSwitchToRead,
    );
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

  /** Serves a request from `freeAt` on, and describes that in `service` and `doneAt`. */
  serve(tag: number, isWrite: boolean, bank: number, page: number, bursts: number): void {
    const { gaps, service, times } = this;
    service.tag = tag;
    service.isWrite = isWrite;
    service.bank = bank;
    service.holder = this.holders[bank];
    service.conflictCycles = 0;
    service.turnaroundCycles = 0;
    service.limit = CL;
    this.column = this.freeAt;
    if (this.freeAt < this.lastColumn(0) + this.longestColumnGap) this.awaitDataBus(isWrite, bank);
    const isHit = this.pages[bank] === page;
    if (isHit) service.outcome = ROW_HIT;
    else this.openRow(bank, page);

    const first = this.column;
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
    this.doneAt = last + (isWrite ? gaps.writeData : gaps.readData);
  }

  /** Sets `column` as if the row were open. */
  private awaitDataBus(isWrite: boolean, bank: number): void {
    const { gaps, times } = this;
    const group = this.groupRecords[bank];
    const rank = this.rankRecords[bank];
    const previous = this.lastColumns[this.newest];
    const turning = isWrite !== this.lastWasWrite;
    this.bound = this.freeAt;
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
    this.column = this.bound;
  }

  private rankSwitch(isWrite: boolean, turning: boolean): number {
    if (!turning) return this.gaps.rankSwitch;
    return isWrite ? this.gaps.rankSwitchToWrite : this.gaps.rankSwitchToRead;
  }

  /** Delays `column` for as long as opening the row takes. */
  private openRow(bank: number, page: number): void {
    const { gaps, service } = this;
    const isConflict = this.pages[bank] !== CLOSED;
    this.pages[bank] = page;
    this.bound = this.freeAt;
    this.limit = tRCD;
    if (isConflict) this.precharge(bank);
    this.activate(bank);
    const activated = this.bound;
    this.freeAt = activated + gaps.activateCommand;
    service.outcome = isConflict ? ROW_CONFLICT : ROW_EMPTY;
    const column = activated + gaps.activateToColumn;
    if (column <= this.column) return;
    if (isConflict) service.conflictCycles = column - this.column;
    service.limit = this.limit;
    this.column = column;
  }

  private precharge(bank: number): void {
    const { gaps, times } = this;
    const record = bank * RECORD;
    this.limit = tRP;
    this.waitFor(times[record + ACTIVATED] + gaps.activateToPrecharge, tRAS);
    this.waitFor(times[record + READ] + gaps.readToPrecharge, tRTP);
    this.waitFor(times[record + WRITTEN] + gaps.writeToPrecharge, tWR);
    this.awaitCommandBus(false);
    this.bound += gaps.prechargeToActivate;
    // tRC is tRAS + tRP on most parts, and is the name that a user knows this limit by.
    const rowCycle = times[record + ACTIVATED] + gaps.activateInBank;
    if (rowCycle >= this.bound) {
      this.bound = rowCycle;
      this.limit = tRC;
    }
  }

  private activate(bank: number): void {
    const { gaps, times } = this;
    const group = this.groupRecords[bank];
    const rank = this.rankRecords[bank];
    this.waitFor(times[group + ACTIVATED] + gaps.activateInGroup, tRRD);
    this.waitFor(times[rank + ACTIVATED] + gaps.activateInRank, tRRD);
    this.waitFor(times[rank + WINDOW] + gaps.activateWindow, tFAW);
    this.awaitCommandBus(true);
    const time = this.bound;
    times[bank * RECORD + ACTIVATED] = time;
    times[group + ACTIVATED] = time;
    times[rank + ACTIVATED] = time;
    for (let i = rank + WINDOW; i < rank + RANK_RECORD - 1; i++) times[i] = times[i + 1];
    times[rank + RANK_RECORD - 1] = time;
  }

  private waitFor(time: number, limit: number): void {
    if (time > this.bound) {
      this.bound = time;
      this.limit = limit;
    }
  }

  /** Raises `bound` until a row command fits between the column commands of earlier requests. */
  private awaitCommandBus(isActivate: boolean): void {
    const { columnCommand, columnInGroup, activateCommand, prechargeCommand } = this.gaps;
    const length = isActivate ? activateCommand : prechargeCommand;
    let pending = 0;
    while (pending < this.ringMask && this.lastColumn(pending) + columnCommand > this.bound)
      pending++;
    for (let age = pending - 1; age >= 0; age--) {
      const slot = (this.newest - age) & this.ringMask;
      const last = this.lastColumns[slot];
      for (let column = this.firstColumns[slot]; column <= last; column += columnInGroup) {
        if (this.bound + length <= column) return;
        if (this.bound < column + columnCommand) this.bound = column + columnCommand;
      }
    }
  }
}
