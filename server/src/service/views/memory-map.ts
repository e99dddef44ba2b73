import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import type { OutputSection, PlacedSymbol } from '../../linker/placement/layout';
import { placeOf } from '../places';
import type { Block, Chip, MemoryRange, MemorySection } from './view-data';

/** A smaller symbol than these is less than a pixel wide, and the list is no longer read. */
const MAX_SYMBOLS_PER_SECTION = 150;
const CACHE_LEVELS = ['l1p', 'l1d', 'l2'] as const;

export function memoryMapOf(analysis: Analysis): MemoryRange[] {
  const { ranges, sections, symbols } = analysis.layout;
  const linked = [...symbols.values()].filter(({ status }) => status === 'linked');
  return ranges
    .toSorted((a, b) => a.page - b.page || a.origin - b.origin)
    .map((range) => ({
      name: range.name,
      address: range.origin,
      size: range.length,
      place: range.span && placeOf(analysis, range.span),
      used: range.used,
      largestGap: range.largestGap,
      chip: chipAt(analysis, range.origin),
      sections: sections
        .filter(({ memory }) => memory === range.name)
        .map((section) => sectionOf(analysis, section, linked)),
    }));
}

export function chipsOf(analysis: Analysis): Chip[] {
  const regions = analysis.target?.device.memory ?? [];
  return regions.flatMap(({ origin }) => chipAt(analysis, origin) ?? []);
}

function chipAt({ target, setup }: Analysis, address: number): Chip | undefined {
  const view = target && memoryAt(target.device, address);
  if (!view || !setup) return undefined;
  const { origin, length, region } = view;
  const level = CACHE_LEVELS.find((kind) => kind === region.kind);
  if (!level || target.device[level].sizes.every((bytes) => bytes === 0)) return undefined;
  const name = level.toUpperCase();
  const size = Math.min(setup[level], length);
  return {
    memory: { name, address: origin, size: length },
    cache: { name: `${name} cache`, address: origin + length - size, size },
  };
}

function sectionOf(
  analysis: Analysis,
  { name, baseName, address, size, kind, span, baseKnown, sizeEstimated }: OutputSection,
  linked: readonly PlacedSymbol[],
): MemorySection {
  const symbols = linked
    .filter(({ section }) => section === name || section === baseName)
    .filter((symbol) => symbol.address >= address && symbol.address < address + size)
    .sort((a, b) => b.size - a.size);
  return {
    name,
    address,
    size,
    kind,
    place: span && placeOf(analysis, span),
    estimated: sizeEstimated || !baseKnown,
    symbols: symbols
      .slice(0, MAX_SYMBOLS_PER_SECTION)
      .sort((a, b) => a.address - b.address)
      .map((symbol) => blockOf(analysis, symbol)),
    symbolsLeftOut: Math.max(0, symbols.length - MAX_SYMBOLS_PER_SECTION),
  };
}

function blockOf(analysis: Analysis, { id, address, size }: PlacedSymbol): Block {
  const { objects, functions } = analysis.link.program;
  const declared = objects.get(id) ?? functions.get(id);
  const name = objects.get(id)?.literal ? 'a literal' : (declared?.name ?? id);
  return { name, address, size, place: declared && placeOf(analysis, declared.span) };
}
