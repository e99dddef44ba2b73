import {
  ACTIVATE_WINDOW,
  CLOSED,
  commands,
  type DramDevice,
  protocols,
  timingRules,
} from '../device/protocol';
import type { Request } from './request';

/** Indices into `commands`. */
export const ACT = 0;
export const PRE = 1;
export const RD = 2;
export const WR = 3;
export const REF = 4;
const COMMAND_COUNT = 5;

/**
 * Bank states and timing: says when a command becomes legal, whatever policy asks for it.
 * Each bank, group and rank has a record of the earliest time for each command.
 */
export class Channel {
  readonly bankCount: number;
  readonly bankBits: number;
  readonly openPages: Float64Array;
  /** When the command bus is next free. */
  now = 0;

  private readonly ready: Float64Array;
  private readonly groupRecords: Int32Array;
  private readonly rankRecords: Int32Array;
  /** For each bank and command, where its pairs of (entry of `ready`, gap) start in `effects`. */
  private readonly effectStarts: Int32Array;
  private readonly effects: Int32Array;
  private readonly commandClocks: Int32Array;
  /** Ring of each rank's last activates. */
  private readonly windows: Float64Array;
  private readonly windowPositions: Int32Array;
  private readonly tFAW: number;

  constructor(device: DramDevice) {
    const { banks, bankGroups, ranks } = device;
    this.bankCount = banks * ranks;
    this.bankBits = Math.log2(banks);
    this.openPages = new Float64Array(this.bankCount).fill(CLOSED);
    this.ready = new Float64Array((this.bankCount + (bankGroups + 1) * ranks) * COMMAND_COUNT);
    const rankRecord = (rank: number): number => (this.bankCount + rank) * COMMAND_COUNT;
    this.rankRecords = Int32Array.from(this.openPages, (_, bank) => rankRecord(this.rankOf(bank)));
    this.groupRecords = this.rankRecords.map((record, bank) =>
      bankGroups === 1
        ? record
        : rankRecord(ranks + this.rankOf(bank) * bankGroups + (bank % bankGroups)),
    );
    [this.effectStarts, this.effects] = this.compileRules(device);
    this.commandClocks = Int32Array.from(
      commands,
      (c) => protocols[device.standard].commandClocks[c],
    );
    this.windows = new Float64Array(ranks * ACTIVATE_WINDOW).fill(-device.timing.tFAW);
    this.windowPositions = new Int32Array(ranks);
    this.tFAW = device.timing.tFAW;
  }

  rankOf(bank: number): number {
    return bank >> this.bankBits;
  }

  isHit(request: Request): boolean {
    return this.openPages[request.bank] === request.page;
  }

  /** The command that the request needs next. */
  commandFor(request: Request): number {
    const open = this.openPages[request.bank];
    if (open === request.page) return request.isWrite ? WR : RD;
    return open === CLOSED ? ACT : PRE;
  }

  lengthOf(command: number): number {
    return this.commandClocks[command];
  }

  /** When the bank's own history allows the command, whatever other banks do. */
  bankReady(command: number, bank: number): number {
    return this.ready[bank * COMMAND_COUNT + command];
  }

  earliest(command: number, bank: number): number {
    const { ready } = this;
    const inBank = ready[bank * COMMAND_COUNT + command];
    const inGroup = ready[this.groupRecords[bank] + command];
    const inRank = ready[this.rankRecords[bank] + command];
    let time = this.now;
    if (inBank > time) time = inBank;
    if (inGroup > time) time = inGroup;
    return inRank > time ? inRank : time;
  }

  /** `page` matters to ACT only. */
  issue(command: number, bank: number, page: number, time: number): void {
    this.now = time + this.commandClocks[command];
    this.applyRules(command, bank, time);
    if (command === ACT) this.activate(bank, page, time);
    else if (command === PRE) this.openPages[bank] = CLOSED;
  }

  /** The bank closes itself as soon as it may, with no command on the bus. */
  autoPrecharge(bank: number): void {
    this.applyRules(PRE, bank, this.bankReady(PRE, bank));
    this.openPages[bank] = CLOSED;
  }

  private applyRules(command: number, bank: number, time: number): void {
    const { effects, ready } = this;
    const index = bank * COMMAND_COUNT + command;
    const end = this.effectStarts[index + 1];
    for (let i = this.effectStarts[index]; i < end; i += 2) {
      const allowed = time + effects[i + 1];
      if (allowed > ready[effects[i]]) ready[effects[i]] = allowed;
    }
  }

  private activate(bank: number, page: number, time: number): void {
    this.openPages[bank] = page;
    const rank = this.rankOf(bank);
    const position = this.windowPositions[rank];
    const next = (position + 1) % ACTIVATE_WINDOW;
    this.windows[rank * ACTIVATE_WINDOW + position] = time;
    this.windowPositions[rank] = next;
    const allowed = this.windows[rank * ACTIVATE_WINDOW + next] + this.tFAW;
    const entry = this.rankRecords[bank] + ACT;
    if (allowed > this.ready[entry]) this.ready[entry] = allowed;
  }

  private compileRules(device: DramDevice): [Int32Array, Int32Array] {
    const rules = timingRules(device);
    const allRanks = [...new Set(this.rankRecords)];
    const starts = [0];
    const effects: number[] = [];
    for (let bank = 0; bank < this.bankCount; bank++) {
      const records = {
        bank: [bank * COMMAND_COUNT],
        group: [this.groupRecords[bank]],
        rank: [this.rankRecords[bank]],
        'other-rank': allRanks.filter((record) => record !== this.rankRecords[bank]),
      };
      for (const command of commands) {
        const gaps = new Map<number, number>();
        for (const { to, scope, clocks } of rules.filter((rule) => rule.from === command)) {
          for (const entry of records[scope].map((record) => record + commands.indexOf(to))) {
            gaps.set(entry, Math.max(clocks, gaps.get(entry) ?? 0));
          }
        }
        starts.push(effects.push(...[...gaps].flat()));
      }
    }
    return [Int32Array.from(starts), Int32Array.from(effects)];
  }
}
