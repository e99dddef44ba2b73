import { fetchStall } from '../timing/fetch-stall';
import { Memory } from './address-map';
import { MissClass, NO_LINE, type Miss } from './cache';
import type { Hierarchy } from './hierarchy';
import { PairKind } from './pair-table';
import { Counter } from './tally';

/** Instruction fetch, from L1P outwards. One read is counted for each line entered. */
export class FetchPath {
  /** The last line entered, if it missed: the next one's miss then overlaps it. */
  private missedLine = NO_LINE;

  constructor(private readonly parts: Hierarchy) {}

  fetch(row: number, address: number, bytes: number, density: number): void {
    if (bytes <= 0) return;
    const { tally, l1p } = this.parts;
    const { lineShift } = l1p;
    const first = address >>> lineShift;
    const last = (address + bytes - 1) >>> lineShift;
    for (let line = first; line <= last; line++) {
      tally.add(row, Counter.l1pReads, 1);
      if (!l1p.access(line << lineShift, false)) this.miss(row, line, density);
      else if (line !== this.missedLine) this.missedLine = NO_LINE;
    }
  }

  private miss(row: number, line: number, density: number): void {
    const { device, clock, tally, map, l1p } = this.parts;
    const address = line << l1p.lineShift;
    const memory = map.memoryAt(address);
    if (memory === Memory.l1p) return;
    const missedAt = clock.now;
    const follows = this.missedLine !== NO_LINE && line === this.missedLine + 1;
    this.missedLine = line;
    this.waitForLine(row, address, memory, follows ? density : 0);
    const stall = clock.now - missedAt;
    tally.add(row, Counter.l1pStalls, stall);

    if (memory > Memory.msmc && device.policy.marGatesL1p && !map.isCacheable(address, memory)) {
      tally.add(row, Counter.uncachedFetches, 1);
      tally.add(row, Counter.uncachedStalls, stall);
    } else {
      this.countMiss(row, l1p.fill(row, address, false), stall);
    }
  }

  /** `density` is 0 for a miss that overlaps none. */
  private waitForLine(row: number, address: number, memory: Memory, density: number): void {
    const { clock, tally, l1p, levelTwo, backing, blame } = this.parts;
    const viaL2Cache = levelTwo.caches(address, memory);
    let arrival = clock.now;
    if (memory < Memory.msmc) tally.add(row, Counter.l2Reads, 1);
    else if (!viaL2Cache)
      arrival = backing.readLine(row, address, l1p.shape.lineBytes, arrival, true);
    else if (!levelTwo.readHits(row, address))
      arrival = levelTwo.readMiss(row, address, arrival, true);
    if (arrival > clock.now) {
      blame.charge(row, arrival - clock.now);
      blame.forgive();
    }
    clock.now = arrival + fetchStall(this.parts.device, viaL2Cache, density);
  }

  private countMiss(row: number, { missClass, culprit }: Miss, stall: number): void {
    const { tally } = this.parts;
    tally.add(row, Counter.l1pReadMisses, 1);
    tally.add(row, Counter.l1pCompulsory + missClass, 1);
    if (missClass === MissClass.compulsory) return;
    const isConflict = missClass === MissClass.conflict;
    tally.add(row, isConflict ? Counter.l1pConflictStalls : Counter.l1pCapacityStalls, stall);
    tally.addPair(row, culprit, isConflict ? PairKind.l1pConflict : PairKind.l1pCapacity, 1);
  }
}
