import type { CFunction, CObject, TranslationUnit } from '../../c/model';
import { nameOf } from '../../project/paths';
import type { LinkMap, MapPiece, MapSection } from '../map/link-map';
import { FETCH_PACKET, groupBy } from './piece';

export interface MappedPiece extends MapPiece {
  section: MapSection;
  /** Maps do not state alignments; this is the least that explains the address. */
  align: number;
  code: boolean;
}

/** An object file of the link. */
export interface Module {
  object: string;
  library?: string;
  /** In the map; empty without one. */
  pieces: MappedPiece[];
}

const WORD = 4;
const DOUBLE_WORD = 8;
const indexes = new WeakMap<LinkMap, MapIndex>();

export function indexMap(map: LinkMap): MapIndex {
  const index = indexes.get(map) ?? new MapIndex(map);
  indexes.set(map, index);
  return index;
}

/** Finds the C program's parts in a map. */
export class MapIndex {
  /** In address order. */
  readonly pieces: MappedPiece[];
  private readonly modules = new Map<string, Module>();
  private readonly commons: Map<string, MappedPiece>;
  private readonly addresses: number[];
  private readonly unitModules = new WeakMap<TranslationUnit, Module | undefined>();
  private readonly names = new Map<MappedPiece, string[]>();

  constructor(readonly map: LinkMap) {
    this.pieces = map.sections.flatMap(describePieces).sort((a, b) => a.address - b.address);
    for (const [key, pieces] of groupBy(this.pieces, moduleKey)) {
      this.modules.set(key, { object: pieces[0].object, library: pieces[0].library, pieces });
    }
    const commons = this.pieces.filter((piece) => piece.name.startsWith('.common:'));
    this.commons = new Map(commons.map((piece) => [piece.name, piece]));
    this.addresses = [...new Set(map.symbols.values())].sort((a, b) => a - b);
  }

  addressOf(symbol: CObject | CFunction): number | undefined {
    if (symbol.static) return undefined;
    return this.map.symbols.get(this.map.abi === 'coff' ? `_${symbol.name}` : symbol.name);
  }

  common(name: string): MappedPiece | undefined {
    return this.commons.get(name);
  }

  /** The piece that holds a global symbol. */
  pieceOf(symbol: CObject | CFunction, module: Module): MappedPiece | undefined {
    const address = this.addressOf(symbol);
    if (address === undefined) return undefined;
    // Code and data share addresses where one is overlaid on the other.
    const holders = module.pieces.filter((piece) => holds(piece, address));
    const own = holders.find((piece) => piece.code === 'inline' in symbol) ?? holders.at(0);
    return own ?? this.common(`.common:${symbol.name}`);
  }

  /** Pieces named after a static: `.far:x`, in COFF `.far:_x`, and for a local `.far:x$1`. */
  subsectionsOf(symbol: CObject | CFunction, module: Module): MappedPiece[] {
    const wanted = this.map.abi === 'coff' ? `_${symbol.name}` : symbol.name;
    return module.pieces.filter(({ name }) => {
      const colon = name.lastIndexOf(':');
      return colon > 0 && name.slice(colon + 1).split('$')[0] === wanted;
    });
  }

  /** The distance to the next global symbol or the end of the piece. */
  extentAt(address: number, piece: MappedPiece): number {
    const next = this.addresses[firstAbove(this.addresses, address, (value) => value)] ?? Infinity;
    return Math.min(next, piece.address + piece.size) - address;
  }

  /** The C names of the globals in a piece. */
  namesIn(piece: MappedPiece): string[] {
    let names = this.names.get(piece);
    if (!names) {
      const pattern = this.map.abi === 'coff' ? /^_([a-z]\w*)$/i : /^([a-z]\w*)$/i;
      const inside = [...this.map.symbols].filter(([, address]) => holds(piece, address));
      names = inside.flatMap(([name]) => pattern.exec(name)?.[1] ?? []);
      this.names.set(piece, names);
    }
    return names;
  }

  pieceAt(address: number): MappedPiece | undefined {
    const piece = this.pieces[firstAbove(this.pieces, address, (each) => each.address) - 1];
    return piece && holds(piece, address) ? piece : undefined;
  }

  moduleOf(unit: TranslationUnit): Module | undefined {
    if (!this.unitModules.has(unit)) this.unitModules.set(unit, this.findModule(unit));
    return this.unitModules.get(unit);
  }

  /** Symbols decide before names do, since two folders or libraries may hold the same file name. */
  private findModule(unit: TranslationUnit): Module | undefined {
    const stem = fileStem(unit.file);
    const defined = [
      ...unit.functions.filter((each) => each.body),
      ...unit.objects.filter((each) => each.defined),
    ];
    const holders = defined.flatMap((symbol) => {
      const address = this.addressOf(symbol);
      const piece = address === undefined ? undefined : this.pieceAt(address);
      return (piece?.object && this.modules.get(moduleKey(piece))) || [];
    });
    const named = (module: Module): boolean => fileStem(module.object) === stem;
    return (
      holders.find(named) ??
      [...this.modules.values()].find((module) => !module.library && named(module)) ??
      holders.find((module) => !module.library)
    );
  }
}

export function objectFileName(sourcePath: string): string {
  return sourcePath.slice(sourcePath.lastIndexOf('/') + 1).replace(/(\.\w+)?$/, '.obj');
}

/** `main` for main.c, main.obj, main.c.obj and main.oe674. */
export function fileStem(path: string): string {
  const name = nameOf(path).toLowerCase();
  return name.replace(/(\.(c|cpp|cc|asm))?\.\w+$/, '');
}

export function holds(extent: { address: number; size: number }, address: number): boolean {
  return address >= extent.address && address < extent.address + extent.size;
}

function moduleKey(piece: MapPiece): string {
  return `${piece.library ?? ''}<${piece.object}>`;
}

function describePieces(section: MapSection): MappedPiece[] {
  const larger: MapPiece[] = [];
  return section.pieces.map((piece) => {
    const packets = piece.address % FETCH_PACKET === 0 && piece.size % FETCH_PACKET === 0;
    const dataName = /^\.(const|rodata|cinit|switch|far|bss|neardata|data|common)/.test(piece.name);
    const code = piece.name.startsWith('.text') || (section.initialized && packets && !dataName);
    // Pieces are placed largest first, so what follows the last larger one fills an alignment gap.
    while (larger.length > 0 && larger[larger.length - 1].size < piece.size) larger.pop();
    const previous = larger.at(-1) ?? { address: section.address, size: 0 };
    const gap = Math.max(0, piece.address - previous.address - previous.size);
    larger.push(piece);
    const usual = code ? FETCH_PACKET : Math.max(WORD, alignmentShown(piece.size, DOUBLE_WORD));
    const wanted = Math.max(usual, 2 ** Math.ceil(Math.log2(gap + 1)));
    return { ...piece, section, code, align: alignmentShown(piece.address, wanted) };
  });
}

/** The largest power of two, up to `limit`, that divides `value`. */
export function alignmentShown(value: number, limit: number): number {
  let align = 1;
  while (align < limit && value % (align * 2) === 0) align *= 2;
  return align;
}

function firstAbove<T>(sorted: T[], value: number, keyOf: (item: T) => number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyOf(sorted[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
