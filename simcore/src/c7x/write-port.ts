import { Memory } from '../cache/address-map';
import { Counter } from '../cache/tally';
import type { HeldLine } from './held-line';
import type { LineTraffic } from './level-one';
import type { MissHistory } from './miss-history';
import type { Frame } from './page-map';
import type { Parts } from './parts';

/** The way from L1D down to L2. It takes one write at a time, and the core waits for its turn. */
export class WritePort implements LineTraffic {
  /** The access that L1D is serving, and where its line lies. */
  row = 0;
  entering: Frame | undefined;
  /** False while writes go down without holding up the core. */
  stalls = true;
  freeAt = 0;

  constructor(
    private readonly parts: Parts,
    private readonly history: MissHistory,
  ) {}

  entered(held: HeldLine): void {
    held.origin = this.entering && { frame: this.entering, row: this.row };
  }

  written({ line, written, origin }: HeldLine): void {
    if (!origin) return;
    const { device, traits, tally, outer } = this.parts;
    const { timing, l1d } = device;
    const address = line * l1d.lineBytes;
    const start = this.takeTurn();
    if (!written) {
      tally.add(this.row, Counter.l1dWritebacks, 1);
      const takenAt = outer.takeVictim(this.row, origin.frame, address, l1d.lineBytes, start);
      this.freeAt = takenAt + timing.victimDrain;
      return;
    }
    const partial = origin.frame.memory === Memory.l2 ? timing.drainToSram : timing.drainToCache;
    const share = written.isFull ? 1 : 1 / 2;
    const busy = written.isFull || written.isHalf ? timing.victimDrain * share : partial;
    const takenAt = outer.write(origin.row, origin.frame, address, l1d.lineBytes * share, start);
    // L2 fetches several lines for such writes at once.
    const overlap = outer.caches(origin.frame) ? traits.timing.outstandingMisses : 1;
    this.freeAt = start + Math.ceil((takenAt - start) / overlap) + busy;
  }

  left({ line, written, displacedBy, firstOffset, lastOffset }: HeldLine, evicted: boolean): void {
    if (evicted && !written) this.history.evicted(line, displacedBy, firstOffset, lastOffset);
  }

  writeUncached(frame: Frame, address: number, bytes: number): void {
    const { device, clock, tally, outer } = this.parts;
    const { row } = this;
    const enteredAt = clock.now;
    const start = this.takeTurn();
    if (frame.memory === Memory.peripheral) {
      tally.add(row, Counter.peripheralAccesses, 1);
      this.freeAt = start + device.timing.uncachedStore;
      return;
    }
    tally.add(row, Counter.uncachedWrites, 1);
    tally.add(row, Counter.uncachedStalls, clock.now - enteredAt);
    this.freeAt = outer.write(row, frame, address, bytes, start) + device.timing.uncachedStore;
  }

  /** For a load that may not pass the writes, and for a fence. */
  awaitWrites(): void {
    const before = this.parts.clock.now;
    this.takeTurn();
    this.parts.tally.add(this.row, Counter.drainStalls, this.parts.clock.now - before);
  }

  private takeTurn(): number {
    const { clock, tally, blame } = this.parts;
    const wait = this.freeAt - clock.now;
    if (wait <= 0) return clock.now;
    if (this.stalls) {
      clock.now += wait;
      tally.add(this.row, Counter.writeBufferStalls, wait);
      blame.charge(this.row, wait);
    }
    return this.freeAt;
  }
}
