import type { SymbolId } from '../../c/model';
import type { MappedPiece } from './map-index';
import type { ContentKind, PlacedSymbol } from './layout';

/** An input section before it is placed. */
export interface Piece {
  name: string;
  object: string;
  library?: string;
  /** For a common symbol: the section that the linker counts it to. */
  home?: string;
  size: number;
  align: number;
  kind: ContentKind;
  members: Member[];
  status: PlacedSymbol['status'];
  /** Its size is a guess. */
  estimated?: boolean;
  /** A stand-in for unseen code or data: it grows by this many bytes when estimates are doubled. */
  elastic?: number;
  /** From LOCATION, or the map's or command file's address for an external symbol. */
  address?: number;
  /** Its counterpart in the map. */
  mapped?: MappedPiece;
  /** It differs from `mapped`. */
  changed?: boolean;
}

export interface Member {
  id: SymbolId;
  kind: PlacedSymbol['kind'];
  offset: number;
  size: number;
}

/** Code is aligned and padded to a fetch packet. */
export const FETCH_PACKET = 32;

export function sum<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((total, item) => total + measure(item), 0);
}

export function largest<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** `.far` for `.far:buffer`. */
export function baseSection(name: string): string {
  return name.split(':', 1)[0];
}

/** The linker puts a trampoline beside its caller, whatever the rules say of the callee's file. */
export function isTrampoline({ name }: { name: string }): boolean {
  return name.startsWith('$Tramp$');
}

/** By code unit, as the linker compares names. */
export function compareNames(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
