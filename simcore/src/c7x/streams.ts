import { Memory } from '../cache/address-map';
import { Counter } from '../cache/tally';
import { endOf } from '../engine/heap';
import { NO_ROW } from '../engine/row-table';
import type { Runtime } from '../engine/runtime';
import { isAddress } from '../engine/value-memory';
import type { C7xMachine } from './machine';
import { Opening, type Bytes } from './opening';
import type { Fault, StreamRecord } from './record';
import { isEngine, STREAM_UNITS, StreamDoubt } from './service';
import type { StreamOperation, StreamUnit } from './service';
import { decode, sequential, type Fields, type Template } from './template';
import { Walk } from './walk';

type Operation<Does> = Extract<StreamOperation, { does: Does }>;

export interface StreamSurroundings {
  runtime: Runtime;
  /** Absent where the run only follows data, and needs nothing of a streaming engine. */
  machine?: C7xMachine;
  report(fault: Fault): void;
}

/** The streaming engines and address generators as a program sees them. */
export class Streams {
  readonly records: StreamRecord[] = [];
  /** False during a store of which an unknown predicate may hold bytes back. */
  isStoreCertain = true;
  private readonly open = new Map<StreamUnit, Opening>();
  private readonly everSampled = new Set<number>();
  private readonly recordAt = new Map<number, number>();

  constructor(private readonly around: StreamSurroundings) {}

  perform(slot: number, operation: StreamOperation, values: number[]): number {
    switch (operation.does) {
      case 'open':
        this.begin(slot, operation, values);
        return NaN;
      case 'close':
        this.close(operation.unit);
        return NaN;
      case 'read':
        this.read(slot, operation);
        return NaN;
      case 'offset':
        return this.offset(slot, operation, values[0]);
      case 'predicate': {
        const walk = this.open.get(operation.unit)?.walk;
        return walk && walk.length < Infinity ? walk.active : NaN;
      }
    }
  }

  /** A stream that is still open when the run ends may yet be used up. */
  finish(): void {
    for (const opening of this.open.values()) this.summarise(opening);
  }

  private begin(slot: number, operation: Operation<'open'>, values: number[]): void {
    const { unit, fields, vectorBytes } = operation;
    const { runtime, machine } = this.around;
    this.close(unit);
    const [given, ...numbers] = values;
    const named: Fields = Object.fromEntries(fields.map((name, index) => [name, numbers[index]]));
    const [template, unknownFields] = decode(named, vectorBytes);
    const isKnown = unknownFields.length === 0;
    const isExact = isKnown && template.approximateModes.length === 0;
    const doubt = isKnown ? StreamDoubt.approximateMode : StreamDoubt.unknownTemplate;
    if (!isExact) runtime.guesser.note(slot, 'stream', doubt);

    const walk = isKnown ? new Walk(template) : undefined;
    const index = this.recordOf(slot, unit, template, unknownFields, walk);
    const row = runtime.rows.ownRow(slot);
    const base = isEngine(unit) && !isAddress(given) ? runtime.guesser.pointer(slot, NaN) : given;
    const opened = { index, row, isExact, sampledBefore: runtime.sampled.size };
    this.open.set(unit, new Opening(walk, base, opened));
    if (!isEngine(unit) || !machine) return;
    machine.engines[STREAM_UNITS.indexOf(unit)].open();
    machine.onStore = this.noteStore;
    if (machine.parts.pages.memoryAt(base) === Memory.l1d) {
      this.around.report({ kind: 'streams-l1d', row, address: base, stream: index });
    }
  }

  private recordOf(
    slot: number,
    unit: StreamUnit,
    template: Template,
    unknownFields: string[],
    walk: Walk | undefined,
  ): number {
    let index = this.recordAt.get(slot);
    if (index === undefined) {
      const place = this.around.runtime.calls.placeOf(slot);
      const { elementBytes, approximateModes } = template;
      const { counts, steps } = template.written ?? template;
      const shape = { counts, steps: steps.slice(1), elementBytes, length: walk?.length };
      const doubts = { unknownFields, approximateModes };
      index = this.records.push({ ...place, unit, openings: 0, ...shape, ...doubts, rows: [] }) - 1;
      this.recordAt.set(slot, index);
    }
    this.records[index].openings++;
    return index;
  }

  private read(slot: number, { unit, advances, bytes }: Operation<'read'>): void {
    const { runtime, machine } = this.around;
    const opening = this.openingOf(slot, unit);
    const walk = (opening.walk ??= new Walk(sequential(bytes, 1)));
    if (advances) opening.slots.add(slot);
    const { elementBytes = 1, rows } = walk.template;
    const size = walk.active * elementBytes;
    if (machine && runtime.rows.live) {
      const first = walk.addressFrom(opening.base, elementBytes);
      let row = size > 0 ? NO_ROW : runtime.rows.ownRow(slot);
      for (let piece = 0; size > 0 && piece < rows.count; piece++) {
        const address = first + piece * rows.step * elementBytes;
        row = runtime.rows.find(slot, address);
        this.check(opening, address, size);
        // A stack that the schedule leaves out of the caches still feeds the engine.
        if (row === NO_ROW) row = runtime.rows.ownRow(slot);
        if (address >= 0) machine.engines[STREAM_UNITS.indexOf(unit)].deliver(row, address, size);
      }
      this.noteRow(opening, row);
      if (advances) runtime.tally.add(row, Counter.streamAdvances, 1);
    }
    if (advances) walk.advance();
  }

  private offset(slot: number, operation: Operation<'offset'>, base: number): number {
    const { unit, advances, elementBytes, lanes } = operation;
    const opening = this.openingOf(slot, unit);
    const walk = (opening.walk ??= new Walk(sequential(lanes)));
    const { offset, active } = walk;
    if (walk.advanced >= walk.length) this.open.forEach((each) => (each.isMasked = true));
    if (Number.isNaN(opening.base)) opening.base = base;
    // One generator may index several arrays; the footprint is that of the first.
    if (active > 0 && base === opening.base) {
      opening.reach(base + offset * elementBytes, active * elementBytes);
    }
    if (opening.opened) this.records[opening.opened.index].elementBytes ??= elementBytes;
    this.noteRow(opening, this.around.runtime.rows.ownRow(slot));
    if (advances) walk.advance();
    return offset;
  }

  private openingOf(slot: number, unit: StreamUnit): Opening {
    const { guesser } = this.around.runtime;
    let opening = this.open.get(unit);
    if (!opening) {
      opening = new Opening(undefined, isEngine(unit) ? guesser.pointer(slot, NaN) : NaN);
      this.open.set(unit, opening);
      if (isEngine(unit)) this.around.machine?.engines[STREAM_UNITS.indexOf(unit)].open();
    }
    if (!opening.opened) guesser.note(slot, 'stream', StreamDoubt.notOpened);
    return opening;
  }

  private noteRow({ opened }: Opening, row: number): void {
    const rows = opened && this.records[opened.index].rows;
    if (rows && !rows.includes(row)) rows.push(row);
  }

  private check(opening: Opening, address: number, bytes: number): void {
    opening.reach(address, bytes);
    opening.last = { address, bytes };
    const { opened, stores } = opening;
    // Of a template that is not known, any overlap would be of our own making.
    if (!opened || opening.walk?.length === Infinity || !stores.overlapping(address, bytes)) return;
    const own = this.ownPart(opening, address, bytes);
    const store = own && stores.overlapping(own.address, own.bytes);
    if (!store) return;
    const certain = store.certain && opened.isExact && this.isUnsampled(opening);
    this.around.report({
      kind: 'store-ahead',
      row: store.row,
      address,
      stream: opened.index,
      certain,
    });
  }

  /** What a stream reads beyond its array is padding or an overrun, whoever stores there. */
  private ownPart(opening: Opening, address: number, bytes: number): Bytes | undefined {
    const { low, end } = this.arrayOf(opening) ?? { low: -Infinity, end: Infinity };
    const from = Math.max(address, low);
    const to = Math.min(address + bytes, end);
    return from < to ? { address: from, bytes: to - from } : undefined;
  }

  /** The extent of the object that the stream runs over, where that is known. */
  private arrayOf(opening: Opening): { low: number; end: number } | undefined {
    const { objects } = this.around.runtime;
    const holding = objects.at(opening.anchor);
    const { kind } = objects.objects[holding.object];
    const isKnown = kind === 'symbol' || kind === 'heap';
    return isKnown ? { low: holding.address, end: endOf(holding) } : undefined;
  }

  private readonly noteStore = (row: number, address: number, bytes: number): void => {
    for (const [unit, opening] of this.open) {
      const { opened, stores, last } = opening;
      if (!opened || !isEngine(unit)) continue;
      stores.add(row, address, bytes, this.isStoreCertain);
      const isBehind = address < last.address + last.bytes && address + bytes > last.address;
      if (
        isBehind &&
        this.isStoreCertain &&
        opened.isExact &&
        this.ownPart(opening, address, bytes)
      ) {
        this.around.report({ kind: 'store-behind', row, address, stream: opened.index });
      }
    }
  };

  private close(unit: StreamUnit): void {
    const opening = this.open.get(unit);
    if (!opening) return;
    this.open.delete(unit);
    const { machine } = this.around;
    if (machine && ![...this.open.keys()].some(isEngine)) machine.onStore = undefined;
    this.summarise(opening);

    const { walk, opened, base: address } = opening;
    if (!walk || !opened?.isExact || !this.isUnsampled(opening)) return;
    const { length, advanced } = walk;
    // Unrolled loops run past the end on purpose, and an empty template only fills a register pair.
    const isPadding =
      advanced > length &&
      (opening.isMasked || length === 0 || advanced - length < opening.slots.size);
    if (advanced === length || isPadding) return;
    const { row, index: stream } = opened;
    this.around.report({ kind: 'advance-count', row, address, stream, length, advanced });
  }

  private summarise(opening: Opening): void {
    const { walk, opened, base, low, end } = opening;
    if (!opened) return;
    const record = this.records[opened.index];
    if (this.isUnsampled(opening)) record.advanced ??= walk?.advanced;
    if (low > end || !isAddress(base)) return;
    const { object } = this.around.runtime.objects.at(opening.anchor);
    record.footprint ??= { low, end, object };
    const array = opened.isExact ? this.arrayOf(opening) : undefined;
    const bytes = array ? Math.max(end - array.end, 0) + Math.max(array.low - low, 0) : 0;
    if (bytes === 0) return;
    const { row, index: stream } = opened;
    this.around.report({ kind: 'overrun', row, address: base, stream, bytes, object });
  }

  /** Sampling may leave out iterations, and with them advances: now, and at later openings. */
  private isUnsampled({ opened }: Opening): boolean {
    const { sampled, budget } = this.around.runtime;
    if (opened && sampled.size > opened.sampledBefore) this.everSampled.add(opened.index);
    return opened !== undefined && !this.everSampled.has(opened.index) && !budget.isExhausted;
  }
}
