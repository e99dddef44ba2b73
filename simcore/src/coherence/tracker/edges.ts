import type { State } from './state';

interface Edge {
  row: number;
  range: { address: number; bytes: number };
  /** The bytes of the line that lie outside the range. */
  start: number;
  end: number;
}

/** The lines that transfers and invalidates cover only in part. */
export class Edges {
  private readonly edges = new Map<string, Edge>();

  constructor(private readonly state: State) {}

  /** Only the ends of an object count: parts of one array are judged by what happens to them. */
  note(row: number, range: Edge['range'], lineBytes: number): void {
    const { address, bytes } = range;
    const object = this.state.objectAt(address);
    const end = address + bytes;
    const outside = [
      [address - (address % lineBytes), object.address],
      [object.address + object.size, Math.ceil(end / lineBytes) * lineBytes],
    ];
    for (const [from, to] of outside) {
      const isBeyond = to <= address || from >= end;
      if (from < to && isBeyond)
        this.edges.set(`${row} ${from}`, { row, range, start: from, end: to });
    }
  }

  /** Reports the neighbours that the core was seen to use. */
  settle(): void {
    const { granules, journal, view } = this.state;
    for (const { row, range, start, end } of this.edges.values()) {
      for (const granule of granules.within(start, end)) {
        const outside = granule.maskOf(start, end);
        const [written, read] = [granule.written & outside, granule.imported & outside];
        if ((written | read) === 0) continue;
        const address = granule.addressOf(written || read);
        const holder = written ? granule.writer : granule.reader;
        const level = view.outermost(address);
        journal.report({
          kind: 'shared-line',
          at: row,
          holder,
          address,
          range,
          level,
          latent: true,
        });
        break;
      }
    }
  }
}
