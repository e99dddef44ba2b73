// Skipped iterations would have kept using the tables and small buffers that they share, so the
// trails of the arrays that stream past must not leave those evicted.
import type { KernelCache } from '../../cache/fast/kernel-cache';
import { FastMachine } from '../../cache/fast-machine';
import { Counter } from '../../cache/tally';
import type { Footprint } from '../row-table';
import type { Runtime } from '../runtime';

/** An access that brings back a cached line. */
export interface Resident {
  row: number;
  address: number;
  isWrite: boolean;
}

interface Table {
  low: number;
  high: number;
  reader?: number;
  writer?: number;
}

/** What is cached of a footprint, L1D's lines last. `capacity` is in bytes. */
export function residentsOf(runtime: Runtime, used: Footprint, capacity: number): Resident[] {
  const { machine } = runtime;
  if (!(machine instanceof FastMachine)) return [];
  const { l1d, l2, queue } = machine.parts;
  const tables = tablesOf(runtime, used, capacity);
  queue.flush();
  return [l2, l1d].flatMap((cache) => tables.flatMap((table) => residentsIn(cache, table)));
}

/** Accesses them again, uncounted and untimed. */
export function restore({ machine, budget }: Runtime, residents: Resident[]): void {
  if (!(machine instanceof FastMachine) || residents.length === 0) return;
  machine.setTimed(false);
  for (const { row, address, isWrite } of residents) {
    machine.parts.queue.access(row, address, 1, 1, isWrite);
  }
  machine.setTimed(true);
  budget.spend(residents.length);
}

/** One for each object, of the rows whose range could be cached whole. */
function tablesOf({ rows, tally }: Runtime, used: Footprint, capacity: number): Table[] {
  const tables = new Map<number | undefined, Table>();
  for (const [row, { low, high }] of used) {
    const { object } = rows.rows[row];
    const table = tables.get(object) ?? { low, high };
    if (Math.max(table.high, high) - Math.min(table.low, low) >= capacity) continue;
    table.low = Math.min(table.low, low);
    table.high = Math.max(table.high, high);
    if (tally.get(row, Counter.l1dWrites) > 0) table.writer = row;
    else table.reader = row;
    tables.set(object, table);
  }
  return [...tables.values()];
}

function residentsIn(cache: KernelCache, { low, high, reader, writer }: Table): Resident[] {
  const { lineShift, shape } = cache;
  const residents: Resident[] = [];
  for (let line = low >>> lineShift; shape.ways > 0 && line <= high >>> lineShift; line++) {
    if (!cache.holds(line)) continue;
    const address = line << lineShift;
    if (reader !== undefined) residents.push({ row: reader, address, isWrite: false });
    if (writer !== undefined) residents.push({ row: writer, address, isWrite: true });
  }
  return residents;
}
