/** Two streaming engines, which read, and four address generators, which only count. */
export const STREAM_UNITS = ['SE0', 'SE1', 'SA0', 'SA1', 'SA2', 'SA3'] as const;
export type StreamUnit = (typeof STREAM_UNITS)[number];

export function isEngine(unit: StreamUnit): boolean {
  return unit.startsWith('SE');
}

/** What the engine does for the intrinsics and system calls of a C7000. Comments give the arguments. */
export type C7xService = { kind: 'c7x' } & (StreamOperation | MemoryOperation);

export type StreamOperation = { unit: StreamUnit } & (
  | /** base address, then the template's `fields` */ {
      does: 'open';
      fields: string[];
      vectorBytes: number;
    }
  | { does: 'close' }
  /** Takes a vector from a streaming engine. */
  | { does: 'read'; advances: boolean; bytes: number }
  /** base address; yields how many elements from there the next access lies. */
  | { does: 'offset'; advances: boolean; elementBytes: number; lanes: number }
  /** Yields how many elements of the next access are within the template. */
  | { does: 'predicate' }
);

export type MemoryOperation =
  /** address, and how many elements a predicate lets through */
  | { does: 'load' | 'store'; elementBytes: number; lanes: number }
  /** address */
  | { does: 'atomic'; bytes: number }
  | { does: 'fence' }
  /** address, bytes */
  | { does: 'preload' }
  /** virtual address, physical address, bytes, attribute index */
  | { does: 'map' }
  /** set of look-up tables, and its size code or its offset in L1D SRAM */
  | { does: 'table-size' | 'table-base' }
  /** set of look-up tables */
  | { does: 'look-up' };

/** Why a stream's addresses are guessed: the value of a guess of kind `stream`. */
export enum StreamDoubt {
  notOpened,
  unknownTemplate,
  approximateMode,
}
