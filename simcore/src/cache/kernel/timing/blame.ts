// Avoidable delays that the core has not felt yet, as in the reference's `Blame`.
import { Counter } from '../../codes/counter';
import { add } from '../tally';
import { visitTiming } from '../warp/visitor';
import { lesser } from './clock';

let l2Conflict: f64 = 0;
let dramConflict: f64 = 0;
let dramTurnaround: f64 = 0;

export function blameL2Conflict(cycles: f64): void {
  l2Conflict += cycles;
}

export function blameDram(conflictCycles: f64, turnaroundCycles: f64): void {
  dramConflict += conflictCycles;
  dramTurnaround += turnaroundCycles;
}

export function chargeBlame(row: i32, cycles: f64): void {
  if (l2Conflict + dramConflict + dramTurnaround !== 0) settle(row, cycles);
}

export function forgive(): void {
  l2Conflict = dramConflict = dramTurnaround = 0;
}

export function visitBlame(): void {
  visitTiming(l2Conflict);
  visitTiming(dramConflict);
  visitTiming(dramTurnaround);
}

function settle(row: i32, cycles: f64): void {
  const forL2 = lesser(l2Conflict, cycles);
  const forRows = lesser(dramConflict, cycles);
  const forTurns = lesser(dramTurnaround, cycles - forRows);
  add(row, Counter.l2ConflictStalls, forL2);
  add(row, Counter.dramConflictStalls, forRows);
  add(row, Counter.dramTurnaroundStalls, forTurns);
  l2Conflict -= forL2;
  dramConflict -= forRows;
  dramTurnaround -= forTurns;
}
