/** Bytes by line, zero until written. */
export class LineMemory {
  private readonly lines = new Map<number, Uint8Array>();

  constructor(readonly lineBytes: number) {}

  lineAt(address: number): number {
    return Math.floor(address / this.lineBytes);
  }

  bytesOf(line: number): Uint8Array {
    const bytes = this.lines.get(line) ?? new Uint8Array(this.lineBytes);
    this.lines.set(line, bytes);
    return bytes;
  }

  read(address: number): number {
    return this.bytesOf(this.lineAt(address))[address % this.lineBytes];
  }

  write(address: number, value: number): void {
    this.bytesOf(this.lineAt(address))[address % this.lineBytes] = value;
  }
}

/** Several cores on one memory, byte by byte, with what it costs them. */
export interface SharedMemory {
  readonly traffic: Traffic;
  load(core: number, address: number): number;
  store(core: number, address: number, value: number): void;
}

export interface Traffic {
  fills: number;
  /** Lines that a core lost because of another. */
  invalidations: number;
  writeThroughs: number;
}
