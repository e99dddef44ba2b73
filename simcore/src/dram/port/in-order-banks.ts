import { Limit, PortArray, RecordLength, Seen } from '../../cache/codes/dram-contract';
import { CLOSED, type DramDevice } from '../device/protocol';
import type { PortArrays } from './arrays';
import type { Gaps } from './gaps';
import { type DramService, NO_TAG, ROW_CONFLICT, ROW_EMPTY, ROW_HIT } from './service';

const LONG_AGO = -1e9;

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
    limit: Limit.CL,
  };

  /** After so long, a column command holds back no other. */
  readonly longestColumnGap: number;
  private readonly bankBits: number;
  private readonly groupRecords: Int32Array;
  private readonly rankRecords: Int32Array;
  /** The latest bound found so far for the command being placed, and the rule behind it. */
  private bound = LONG_AGO;
  private limit = Limit.CL;
  /** The first column command of the request being served. */
  private column = 0;

  constructor(
    device: DramDevice,
    private readonly gaps: Gaps,
    queueDepth: number,
    arrays: PortArrays,
  ) {
    const { banks, bankGroups, ranks } = device;
    const allBanks = banks * ranks;
    const groupsStart = allBanks * RecordLength.bank;
    const ranksStart = groupsStart + bankGroups * ranks * RecordLength.bank;
    this.longestColumnGap = Math.max(
      gaps.columnInGroup,
      gaps.writeToReadInGroup,
      gaps.readToWrite,
      gaps.rankSwitch,
      gaps.rankSwitchToWrite,
      gaps.rankSwitchToRead,
    );
    this.bankBits = Math.log2(banks);
    this.pages = arrays.doubles(PortArray.pages, allBanks).fill(CLOSED);
    this.holders = arrays.integers(PortArray.holders, allBanks).fill(NO_TAG);
    this.times = arrays
      .doubles(PortArray.times, ranksStart + ranks * RecordLength.rank)
      .fill(LONG_AGO);
    this.groupRecords = arrays.integers(PortArray.groupRecords, allBanks);
    this.rankRecords = arrays.integers(PortArray.rankRecords, allBanks);
    for (let bank = 0; bank < allBanks; bank++) {
      const rank = bank >> this.bankBits;
      const group = rank * bankGroups + (bank % bankGroups);
      this.groupRecords[bank] = groupsStart + group * RecordLength.bank;
      this.rankRecords[bank] = ranksStart + rank * RecordLength.rank;
    }
    const ringLength = 2 ** Math.ceil(Math.log2(queueDepth + 1));
    this.ringMask = ringLength - 1;
    this.firstColumns = arrays.doubles(PortArray.firstColumns, ringLength).fill(LONG_AGO);
    this.lastColumns = arrays.doubles(PortArray.lastColumns, ringLength).fill(LONG_AGO);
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
    service.limit = Limit.CL;
    this.column = this.freeAt;
    if (this.freeAt < this.lastColumn(0) + this.longestColumnGap) this.awaitDataBus(isWrite, bank);
    const isHit = this.pages[bank] === page;
    if (isHit) service.outcome = ROW_HIT;
    else this.openRow(bank, page);

    const first = this.column;
    const last = first + (bursts - 1) * gaps.columnInGroup;
    if (isHit) this.freeAt = last + gaps.columnCommand;
    const direction = isWrite ? Seen.write : Seen.read;
    times[bank * RecordLength.bank + direction] = last;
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
    this.limit = Limit.CL;
    this.waitFor(
      times[group + (isWrite ? Seen.write : Seen.read)] + gaps.columnInGroup,
      Limit.tCCD,
    );
    if (bank >> this.bankBits === this.lastRank)
      this.waitFor(previous + gaps.columnInRank, Limit.tCCD);
    else this.waitFor(previous + this.rankSwitch(isWrite, turning), Limit.tRTRS);
    const unturned = this.bound;
    if (isWrite) {
      this.waitFor(times[rank + Seen.read] + gaps.readToWrite, Limit.tRTW);
    } else {
      this.waitFor(times[rank + Seen.write] + gaps.writeToReadInRank, Limit.tWTR);
      this.waitFor(times[group + Seen.write] + gaps.writeToReadInGroup, Limit.tWTR);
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
    this.limit = Limit.tRCD;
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
    const record = bank * RecordLength.bank;
    this.limit = Limit.tRP;
    this.waitFor(times[record + Seen.activate] + gaps.activateToPrecharge, Limit.tRAS);
    this.waitFor(times[record + Seen.read] + gaps.readToPrecharge, Limit.tRTP);
    this.waitFor(times[record + Seen.write] + gaps.writeToPrecharge, Limit.tWR);
    this.awaitCommandBus(false);
    this.bound += gaps.prechargeToActivate;
    // tRC is tRAS + tRP on most parts, and is the name that a user knows this limit by.
    const rowCycle = times[record + Seen.activate] + gaps.activateInBank;
    if (rowCycle >= this.bound) {
      this.bound = rowCycle;
      this.limit = Limit.tRC;
    }
  }

  private activate(bank: number): void {
    const { gaps, times } = this;
    const group = this.groupRecords[bank];
    const rank = this.rankRecords[bank];
    this.waitFor(times[group + Seen.activate] + gaps.activateInGroup, Limit.tRRD);
    this.waitFor(times[rank + Seen.activate] + gaps.activateInRank, Limit.tRRD);
    this.waitFor(times[rank + Seen.window] + gaps.activateWindow, Limit.tFAW);
    this.awaitCommandBus(true);
    const time = this.bound;
    times[bank * RecordLength.bank + Seen.activate] = time;
    times[group + Seen.activate] = time;
    times[rank + Seen.activate] = time;
    for (let i = rank + Seen.window; i < rank + RecordLength.rank - 1; i++) times[i] = times[i + 1];
    times[rank + RecordLength.rank - 1] = time;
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
