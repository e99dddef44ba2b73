import { Memory } from '../cache/address-map';
import { NO_ROW } from '../engine/row-table';
import type { Runtime } from '../engine/runtime';
import { isAddress } from '../engine/value-memory';
import { isCachedAttribute } from './attributes';
import { C7xMachine } from './machine';
import { regionOf } from './page-map';
import type { C7xRecord, Fault } from './record';
import type { C7xService, MemoryOperation } from './service';
import { Streams } from './streams';

const SMALLEST_TABLE_BYTES = 512;
const ALL_MEMORY = { origin: 0, length: 2 ** 40 };

/** Carries out the intrinsics and system calls of a C7000. */
export class C7xServices {
  private readonly streams: Streams;
  private readonly machine: C7xMachine | undefined;
  private readonly faults = new Map<string, Fault>();
  private readonly tables = new Map<number, { bytes: number; base: number; row: number }>();

  constructor(private readonly runtime: Runtime) {
    this.machine = runtime.machine instanceof C7xMachine ? runtime.machine : undefined;
    const report = (fault: Fault): void => this.report(fault);
    this.streams = new Streams({ runtime, machine: this.machine, report });
  }

  perform(slot: number, service: C7xService, values: number[]): number {
    if ('unit' in service) return this.streams.perform(slot, service, values);
    this.configure(slot, service, values);
    if (this.runtime.rows.live) this.access(slot, service, values);
    return NaN;
  }

  record(): C7xRecord {
    this.streams.finish();
    return { streams: this.streams.records, faults: [...this.faults.values()] };
  }

  private access(slot: number, operation: MemoryOperation, [address, amount]: number[]): void {
    const { machine, runtime } = this;
    switch (operation.does) {
      case 'load':
      case 'store': {
        const { lanes, elementBytes } = operation;
        const isKnown = !Number.isNaN(amount);
        const bytes = (isKnown ? Math.min(amount, lanes) : lanes) * elementBytes;
        this.streams.isStoreCertain = isKnown;
        this.touch(slot, address, bytes, operation.does === 'store');
        this.streams.isStoreCertain = true;
        return;
      }
      case 'atomic':
        this.touch(slot, address, operation.bytes, false);
        this.touch(slot, address, operation.bytes, true);
        return this.checkAtomic(slot, address);
      case 'fence':
        return machine?.fence(runtime.rows.ownRow(slot));
      case 'preload':
        if (isAddress(address)) machine?.preload(runtime.rows.ownRow(slot), address, amount);
    }
  }

  private configure(slot: number, operation: MemoryOperation, values: number[]): void {
    const [first, second] = values;
    switch (operation.does) {
      case 'map':
        return this.map(slot, values);
      case 'table-size':
        this.tableSet(slot, first).row = this.runtime.rows.ownRow(slot);
        this.tableSet(slot, first).bytes = SMALLEST_TABLE_BYTES * 2 ** second;
        return;
      case 'table-base':
        this.tableSet(slot, first).base = second;
        return;
      case 'look-up':
        return this.checkTables(first);
    }
  }

  private touch(slot: number, address: number, bytes: number, isWrite: boolean): void {
    const { rows, machine } = this.runtime;
    const row = bytes > 0 ? rows.find(slot, address) : NO_ROW;
    if (row === NO_ROW) return;
    if (isWrite) machine.write(row, address, bytes, 0);
    else machine.read(row, address, bytes, 0);
  }

  /** A mapping that cannot be read may make anything cacheable, which is the quiet thing to assume. */
  private map(slot: number, [address, physical, bytes, attribute]: number[]): void {
    const { controls, guesser, rows } = this.runtime;
    const cached = isCachedAttribute(attribute);
    const isPlaced = isAddress(address) && bytes >= 0;
    if (cached === undefined || !isPlaced) guesser.note(slot, 'mapping');
    if (!isPlaced && cached === false) return;
    const region = isPlaced
      ? { address, bytes, physical: isAddress(physical) ? physical : address }
      : regionOf(ALL_MEMORY, true);
    controls.configure(rows.ownRow(slot), { ...region, kind: 'region', cacheable: cached ?? true });
  }

  /** Atomics work only in L1D, as cache or as SRAM (SPRUIQ3 3.5.13). */
  private checkAtomic(slot: number, address: number): void {
    const frame = isAddress(address) ? this.machine?.parts.pages.frameAt(address) : undefined;
    if (!frame || frame.cacheable || frame.memory === Memory.l1d) return;
    const row = this.runtime.rows.find(slot, address);
    if (row !== NO_ROW) this.report({ kind: 'uncached-atomic', row, address });
  }

  private tableSet(slot: number, set: number): { bytes: number; base: number; row: number } {
    const tables = this.tables.get(set) ?? {
      bytes: NaN,
      base: 0,
      row: this.runtime.rows.ownRow(slot),
    };
    this.tables.set(set, tables);
    return tables;
  }

  /** Look-up tables lie in what the cache leaves of L1D (SPRUIQ3 3.5.14). */
  private checkTables(set: number): void {
    const tables = this.tables.get(set);
    const l1d = this.machine?.parts.device.memory.find(({ kind }) => kind === 'l1d');
    if (!tables || !l1d || !this.machine) return;
    const [bytes, available] = [tables.base + tables.bytes, l1d.length - this.machine.l1dBytes];
    if (!(bytes > available)) return;
    this.report({
      kind: 'tables-in-cache',
      row: tables.row,
      address: l1d.origin,
      bytes,
      available,
    });
  }

  /** The first of each kind at each row is kept. */
  private report(fault: Fault): void {
    const key = `${fault.kind} ${fault.row}`;
    if (!this.faults.has(key)) this.faults.set(key, fault);
  }
}
