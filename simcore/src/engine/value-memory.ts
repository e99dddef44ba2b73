import { convert, isUnknown, SCALARS } from '../program/arithmetic';
import type { Datum, Scalar } from '../program/program';
import type { Extent } from '../program/run';

/** An enum, so that hot code gets literals. */
const enum Paging {
  bits = 16,
  bytes = 0x10000,
  mask = 0xffff,
}

/** Pages below 4 GB are found by index, the few above it in a map. */
const LOW_LIMIT = 2 ** 32;

class Page {
  readonly bytes = new Uint8Array(Paging.bytes);
  readonly view = new DataView(this.bytes.buffer);
  readonly known = new Uint8Array(Paging.bytes);

  /** For 1, 2 or 4 bytes. False where they reach past the end. */
  knows(at: number, bytes: number): boolean {
    const { known } = this;
    if (at + bytes > Paging.bytes) return false;
    const middle = bytes === 4 ? known[at + 1] & known[at + 2] : 1;
    return (known[at] & known[at + bytes - 1] & middle) !== 0;
  }

  signed(at: number, bytes: number): number {
    if (bytes === 4) return this.view.getInt32(at, true);
    return bytes === 2 ? this.view.getInt16(at, true) : this.view.getInt8(at);
  }
}

/** The little-endian contents of memory, each byte known or not. Pages appear on first use. */
export class ValueMemory {
  private readonly lowPages: (Page | undefined)[] = new Array<Page>(LOW_LIMIT / Paging.bytes);
  private readonly highPages = new Map<number, Page>();
  private readonly scratch = new Page();

  private pages = 0;

  /** `zeroed` starts as known zeros. Once `capacity` bytes are in use, all others are unknown. */
  constructor(
    private readonly zeroed: Extent[],
    readonly capacity: number,
  ) {}

  /** Reads an integer of 1, 2 or 4 bytes as signed. */
  loadSmall(address: number, bytes: number): number {
    const page = address >>> 0 === address ? this.lowPages[address >>> Paging.bits] : undefined;
    const at = address & Paging.mask;
    if (page !== undefined && page.knows(at, bytes)) return page.signed(at, bytes);
    if (page !== undefined && at + bytes <= Paging.bytes) return unknown();
    const value = Number(this.load(address, signedType(bytes)));
    return value === value ? value | 0 : unknown();
  }

  storeSmall(address: number, bytes: number, value: number): void {
    const page = address >>> 0 === address ? this.lowPages[address >>> Paging.bits] : undefined;
    const at = address & Paging.mask;
    if (page === undefined || at + bytes > Paging.bytes) {
      return this.store(address, signedType(bytes), value);
    }
    const known = value === value ? 1 : 0;
    for (let byte = 0; byte < bytes; byte++) {
      page.bytes[at + byte] = value >> (8 * byte);
      page.known[at + byte] = known;
    }
  }

  load(address: number, type: Scalar): Datum {
    if (!isAddress(address)) return NaN;
    const { bytes } = SCALARS[type];
    for (let byte = 0; byte < bytes; byte++) {
      const page = this.pageAt(address + byte);
      const at = (address + byte) % Paging.bytes;
      if (!page || page.known[at] === 0) return NaN;
      this.scratch.bytes[byte] = page.bytes[at];
    }
    const { view } = this.scratch;
    if (type === 'f32') return view.getFloat32(0, true);
    if (type === 'f64') return view.getFloat64(0, true);
    if (type === 'bool') return convert(view.getUint8(0), type);
    return convert(bytes === 8 ? view.getBigInt64(0, true) : view.getInt32(0, true), type);
  }

  store(address: number, type: Scalar, value: Datum): void {
    if (!isAddress(address)) return;
    const { bytes } = SCALARS[type];
    const { view } = this.scratch;
    const known = !isUnknown(value);
    if (type === 'f32') view.setFloat32(0, Number(value), true);
    else if (type === 'f64') view.setFloat64(0, Number(value), true);
    else if (bytes < 8) view.setInt32(0, Number(value), true);
    else if (known) view.setBigInt64(0, BigInt(convert(value, 'i64')), true);
    for (let byte = 0; byte < bytes; byte++) {
      const page = this.pageAt(address + byte);
      const at = (address + byte) % Paging.bytes;
      if (!page) continue;
      page.bytes[at] = this.scratch.bytes[byte];
      page.known[at] = known ? 1 : 0;
    }
  }

  /** An unknown `byte` makes the range unknown. */
  fill(address: number, byte: number, bytes: number): void {
    this.forEachPiece(address, bytes, (page, from, to) => {
      page.bytes.fill(byte, from, to);
      page.known.fill(Number.isNaN(byte) ? 0 : 1, from, to);
    });
  }

  /** The ranges may overlap. */
  copy(to: number, from: number, bytes: number): void {
    if (!isAddress(from) || bytes > this.capacity) return this.fill(to, NaN, bytes);
    const values = new Uint8Array(bytes);
    const known = new Uint8Array(bytes);
    this.forEachPiece(from, bytes, (page, start, end, done) => {
      values.set(page.bytes.subarray(start, end), done);
      known.set(page.known.subarray(start, end), done);
    });
    this.forEachPiece(to, bytes, (page, start, end, done) => {
      page.bytes.set(values.subarray(done, done + end - start), start);
      page.known.set(known.subarray(done, done + end - start), start);
    });
  }

  private forEachPiece(
    address: number,
    bytes: number,
    visit: (page: Page, from: number, to: number, done: number) => void,
  ): void {
    if (!isAddress(address)) return;
    for (let done = 0; done < bytes;) {
      const from = (address + done) % Paging.bytes;
      const length = Math.min(Paging.bytes - from, bytes - done);
      const page = this.pageAt(address + done);
      if (page) visit(page, from, from + length, done);
      done += length;
    }
  }

  private pageAt(address: number): Page | undefined {
    const number = Math.floor(address / Paging.bytes);
    const existing = address < LOW_LIMIT ? this.lowPages[number] : this.highPages.get(number);
    if (existing || this.pages * Paging.bytes >= this.capacity) return existing;
    this.pages++;
    const page = new Page();
    for (const extent of this.zeroed) {
      const from = extent.address - number * Paging.bytes;
      if (from + extent.size > 0) page.known.fill(1, Math.max(from, 0), from + extent.size);
    }
    if (address < LOW_LIMIT) this.lowPages[number] = page;
    else this.highPages.set(number, page);
    return page;
  }
}

function signedType(bytes: number): Scalar {
  return bytes === 4 ? 'i32' : bytes === 2 ? 'i16' : 'i8';
}

/** V8 leaves out a call that has never run, and can then keep the values around it in integers. */
export function unknown(): number {
  return NaN;
}

export function isAddress(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}
