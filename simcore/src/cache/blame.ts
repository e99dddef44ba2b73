import { Counter, type Tally } from './tally';

/**
 * Avoidable delays that the core has not felt yet. Buffers hide some of them, so they count as
 * stalls only as far as the core then waits for memory.
 */
export class Blame {
  l2Conflict = 0;
  dramConflict = 0;
  dramTurnaround = 0;

  constructor(private readonly tally: Tally) {}

  addDram(conflictCycles: number, turnaroundCycles: number): void {
    this.dramConflict += conflictCycles;
    this.dramTurnaround += turnaroundCycles;
  }

  /** The core has waited `cycles` for what lies beyond L2. */
  charge(row: number, cycles: number): void {
    if (this.l2Conflict + this.dramConflict + this.dramTurnaround === 0) return;
    const l2Conflict = Math.min(this.l2Conflict, cycles);
    const dramConflict = Math.min(this.dramConflict, cycles);
    const dramTurnaround = Math.min(this.dramTurnaround, cycles - dramConflict);
    this.tally.add(row, Counter.l2ConflictStalls, l2Conflict);
    this.tally.add(row, Counter.dramConflictStalls, dramConflict);
    this.tally.add(row, Counter.dramTurnaroundStalls, dramTurnaround);
    this.l2Conflict -= l2Conflict;
    this.dramConflict -= dramConflict;
    this.dramTurnaround -= dramTurnaround;
  }

  /** The core has caught up with memory: what it has not felt by now was hidden. */
  forgive(): void {
    this.l2Conflict = 0;
    this.dramConflict = 0;
    this.dramTurnaround = 0;
  }
}
