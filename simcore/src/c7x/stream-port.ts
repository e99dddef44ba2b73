import { Memory } from '../cache/address-map';
import { PairKind } from '../cache/pair-table';
import { Counter } from '../cache/tally';
import type { Parts } from './parts';
import { MicroTlb } from './translation';

/** A streaming engine reads L2 in aligned blocks of this size, one a cycle. */
const BLOCK_BYTES = 64;

/** When each bank of L2 is next free, and which row has it until then. */
export interface L2Banks {
  freeAt: number[];
  holders: number[];
}

/** The reads of one streaming engine, which runs ahead of the core and past L1D. */
export class StreamPort {
  private readonly tlb: MicroTlb;
  /** The blocks last fetched, and when the core took each, as rings. */
  private readonly blocks: Float64Array;
  private readonly takenAt: Float64Array;
  private fetched = 0;
  private nextRequestAt = 0;
  /** Delays from repeated TLB misses that the core has not felt yet. */
  private tlbDebt = 0;

  constructor(
    private readonly parts: Parts,
    private readonly banks: L2Banks,
    /** Asks L1D for a physical address, and returns whether the shadow tags had it. */
    private readonly snoop: (row: number, address: number) => boolean,
  ) {
    const { traits, mainTlb, tally } = parts;
    this.tlb = new MicroTlb(traits.tlb.stream, traits, mainTlb, tally);
    this.blocks = new Float64Array(traits.timing.streamLookAhead).fill(NaN);
    this.takenAt = new Float64Array(traits.timing.streamLookAhead);
  }

  open(): void {
    this.blocks.fill(NaN);
    this.takenAt.fill(0);
    this.tlbDebt = 0;
    this.nextRequestAt = this.parts.clock.now + this.parts.traits.timing.streamOpen;
  }

  /** The core takes these bytes now, and waits if the engine has not got them yet. */
  deliver(row: number, address: number, bytes: number): void {
    for (let at = address - (address % BLOCK_BYTES); at < address + bytes; at += BLOCK_BYTES) {
      if (!this.blocks.includes(at)) this.fetch(row, at);
    }
  }

  private fetch(row: number, block: number): void {
    const { traits, clock, tally, blame, pages, outer } = this.parts;
    const slot = this.fetched++ % this.blocks.length;
    const frame = pages.frameAt(block);
    const physical = block + frame.offset;
    const translation = this.tlb.translate(row, frame);
    if (translation > 0 && this.tlb.missedAgain) this.tlbDebt += translation;
    const requestAt = Math.max(this.nextRequestAt, this.takenAt[slot]) + translation;
    this.nextRequestAt = requestAt + 1;

    const usesBanks = frame.memory === Memory.l2 || outer.caches(frame);
    const bank = this.bankOf(physical);
    const rival = this.banks.holders[bank];
    const grantedAt = usesBanks ? this.claim(row, bank, requestAt) : requestAt;
    let arrival = outer.read(row, frame, physical, BLOCK_BYTES, grantedAt);
    if (this.snoop(row, physical)) {
      tally.add(row, Counter.streamSnoops, 1);
      arrival += traits.timing.snoop;
    }
    tally.add(row, Counter.streamReads, 1);
    tally.add(row, outer.served, 1);

    const stall = arrival - clock.now;
    if (stall > 0) this.stall(row, stall, grantedAt - requestAt, rival);
    blame.forgive();
    this.blocks[slot] = block;
    this.takenAt[slot] = clock.now;
  }

  private bankOf(address: number): number {
    const { count, bytes } = this.parts.device.l2Banks;
    return Math.floor(address / bytes) % count;
  }

  private claim(row: number, bank: number, at: number): number {
    const grantedAt = Math.max(at, this.banks.freeAt[bank]);
    this.banks.freeAt[bank] = grantedAt + 1;
    this.banks.holders[bank] = row;
    return grantedAt;
  }

  private stall(row: number, stall: number, bankWait: number, rival: number): void {
    const { clock, tally, blame } = this.parts;
    const forTlb = Math.min(this.tlbDebt, stall);
    const forBank = Math.min(bankWait, stall - forTlb);
    clock.now += stall;
    this.tlbDebt -= forTlb;
    blame.charge(row, stall - forTlb - forBank);
    tally.add(row, Counter.l1dReadStalls, stall);
    tally.add(row, Counter.streamStalls, stall - forTlb);
    tally.add(row, Counter.tlbStalls, forTlb);
    tally.add(row, Counter.tlbRepeatStalls, forTlb);
    tally.add(row, Counter.streamBankStalls, forBank);
    if (forBank > 0) tally.addPair(row, rival, PairKind.l2Bank, 1);
  }
}
