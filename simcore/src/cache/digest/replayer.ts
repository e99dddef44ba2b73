import type { Machine } from '../../program/machine';
import type { FastCache } from '../fast-cache';
import type { Hierarchy } from '../hierarchy';
import { PairKind } from '../pair-table';
import type { StoreRuns } from '../store-runs';
import { Counter } from '../tally';
import { Action, Line, Role, Step, type Digest } from './digest';

/** Does to the machine what a digest's stretch would. */
export class Replayer {
  /** For each L1D set, how many of the stretch's lines it must hold, and then those lines. */
  private claims = new Int32Array(0);

  constructor(
    private readonly parts: Hierarchy<FastCache>,
    private readonly machine: Machine,
    private readonly stores: StoreRuns,
  ) {}

  /** Does nothing and returns false where the digest's premises do not hold. */
  replay(digest: Digest, bases: Int32Array): boolean {
    if (!this.fits(digest.lines, bases)) return false;
    this.takeSteps(digest, bases);
    this.reorder(digest.lines, bases);
    const { tally, device } = this.parts;
    for (const { row, counter, amount } of digest.counts) tally.add(row, counter, amount);
    for (const { row, otherRow, times } of digest.collisions) {
      tally.add(row, Counter.bankStalls, times * device.timing.bankConflict);
      tally.addPair(row, otherRow, PairKind.bank, times);
    }
    return true;
  }

  private fits(lines: Int32Array, bases: Int32Array): boolean {
    const { l1d } = this.parts;
    const { sets, ways } = l1d.shape;
    if (ways === 0)
      return lines.every((cell, at) => at % Line.cells !== Line.role || cell === Role.absent);
    if (l1d.frozen || lines.length > sets * ways * Line.cells) return false;
    const cells = ways + 1;
    if (this.claims.length !== sets * cells) this.claims = new Int32Array(sets * cells);
    const { claims } = this;
    claims.fill(0);
    for (let at = 0; at < lines.length; at += Line.cells) {
      if (lines[at + Line.role] === Role.absent) continue;
      const line = addressOf(lines, at, bases) >>> l1d.lineShift;
      const set = (line & (sets - 1)) * cells;
      if (claims[set] === ways) return false;
      claims[set + ++claims[set]] = line;
    }
    for (let at = 0; at < lines.length; at += Line.cells) {
      if (lines[at + Line.role] !== Role.absent) continue;
      const line = addressOf(lines, at, bases) >>> l1d.lineShift;
      const set = (line & (sets - 1)) * cells;
      for (let way = 1; way <= claims[set]; way++) if (claims[set + way] === line) return false;
      if (l1d.holds(line)) return false;
    }
    return true;
  }

  private takeSteps(digest: Digest, bases: Int32Array): void {
    const { steps, cycles } = digest;
    const { machine, stores } = this;
    const { clock, banks } = this.parts;
    let timed = 0;
    for (let at = 0; at < steps.length; at += Step.cells, timed += 2) {
      const action: Action = steps[at + Step.action];
      const row = steps[at + Step.row];
      const size = steps[at + Step.size];
      const address = (bases[steps[at + Step.group]] + steps[at + Step.offset]) | 0;
      clock.now += cycles[timed];
      if (action === Action.read) machine.read(row, address, size, steps[at + Step.gap]);
      else if (action === Action.remember) banks.remember(row, address, size);
      else if (action === Action.write) machine.write(row, address, size, steps[at + Step.gap]);
      else if (action === Action.fetch)
        machine.fetch(row, steps[at + Step.offset], size, cycles[timed + 1]);
      else stores.run(digest, at, address, cycles[timed + 1]);
    }
    clock.now += cycles[timed];
  }

  private reorder(lines: Int32Array, bases: Int32Array): void {
    const { l1d } = this.parts;
    for (let at = 0; at < lines.length; at += Line.cells) {
      const address = addressOf(lines, at, bases);
      const role: Role = lines[at + Line.role];
      if (role === Role.absent || !l1d.access(address, role !== Role.read)) l1d.passWrite(address);
    }
  }
}

function addressOf(lines: Int32Array, at: number, bases: Int32Array): number {
  return (bases[lines[at + Line.group]] + lines[at + Line.offset]) | 0;
}
