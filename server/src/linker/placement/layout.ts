import type { SymbolId } from '../../c/model';
import type { Span } from '../../project/source';
import type { Allocation } from '../script/script';

/** Where the linker puts everything. Made by `layOut` in ./lay-out. */
export interface Layout {
  ranges: RangeUse[];
  /** In address order; empty sections are left out. */
  sections: OutputSection[];
  /** Every object and function of the program but control registers. Only a UNION or a PAGE makes two overlap. */
  symbols: Map<SymbolId, PlacedSymbol>;
  /** The stack grows down from its end. */
  stack: Extent;
  /** Always usable, though the section is absent from a program that never allocates. */
  heap: Extent;
  /** Assigned by the command files or the linker, under the names C uses. */
  linkerSymbols: Map<string, number>;
  /** Absent without a map. */
  map?: MapStatus;
  problems: PlacementProblem[];
}

/**
 * `map`: read from the map file. `bound`: fixed by the sources and command files alone.
 * `predicted`: rests on the linker's sorting or on estimated sizes.
 */
export type Placement = 'map' | 'bound' | 'predicted';

export interface Extent {
  address: number;
  size: number;
  /** The output section. */
  section: string;
  placement: Placement;
}

export interface RangeUse {
  name: string;
  page: number;
  origin: number;
  length: number;
  used: number;
  /** The most that one more section could take. */
  largestGap: number;
  /** Absent for a range that no command file declares. */
  span?: Span;
}

export interface OutputSection {
  /** The parts of a section split by `>>` are `.far.1`, `.far.2` and so on. */
  name: string;
  /** The name as the command file has it. */
  baseName: string;
  /** The run address. */
  address: number;
  /** Only where it differs from the run address. */
  loadAddress?: number;
  size: number;
  align: number;
  /** The range that holds it, or '' for none. */
  memory: string;
  kind: ContentKind;
  /** In address order. */
  pieces: PlacedPiece[];
  holes: { address: number; size: number }[];
  /** False where code or library sizes that only a map can give decide the address. */
  baseKnown: boolean;
  /** Whether `size` includes estimates of code or library data. */
  sizeEstimated: boolean;
  /** Its rule's name in SECTIONS; absent where no rule names it. */
  span?: Span;
}

export type ContentKind = 'code' | 'initialized' | 'uninitialized';

/** An input section. */
export interface PlacedPiece {
  /** Such as `.far:buffer` or `.common:buffer`. */
  name: string;
  /** Such as `main.obj`; '' for a common symbol. */
  object: string;
  library?: string;
  address: number;
  size: number;
  /** What it holds of the C program, in address order. */
  symbols: SymbolId[];
}

export interface PlacedSymbol {
  id: SymbolId;
  kind: 'data' | 'code';
  address: number;
  size: number;
  /** The output section; for a symbol that is not `linked`, the one it would have gone to. */
  section: string;
  placement: Placement;
  /**
   * `unused`: the linker drops it, as nothing reachable refers to it. It still gets an address in
   * the memory it would have gone to. `external`: declared, but defined in no C file.
   */
  status: 'linked' | 'unused' | 'external';
  /** False where another `variation` may move it. Symbols of one section then move together. */
  baseKnown: boolean;
}

export interface MapStatus {
  file: string;
  /** The sources or command files have changed since the link, so placement was run again. */
  stale: boolean;
  /** The first few differences, as phrases: "x is 512 bytes, but 256 in the map". */
  differences: string[];
}

/** Estimated sizes play a part in these; `certainProblems` gives those that hold whatever the sizes. */
export type PlacementProblem = Overflow | Collision | OutsideMemory;

export interface Overflow {
  kind: 'overflow';
  /** The section or group that found no room. It runs on past the range, clear of everything else. */
  section: string;
  /** The output sections it consists of. */
  members: string[];
  size: number;
  align: number;
  /** The ranges it may go to. */
  memories: string[];
  /** The roomiest of them, which the next two figures are about. */
  memory: string;
  short: number;
  /** Bytes that holes and gaps take. */
  lostToAlignment: number;
  allocation?: Allocation;
  span?: Span;
}

/** Two sections are bound to addresses that overlap. */
export interface Collision {
  kind: 'collision';
  section: string;
  other: string;
  address: number;
  span?: Span;
}

/** A section is bound to an address where no range has room for its last `short` bytes. */
export interface OutsideMemory {
  kind: 'outside-memory';
  section: string;
  address: number;
  short: number;
  span?: Span;
}
