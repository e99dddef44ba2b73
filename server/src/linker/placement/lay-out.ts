import type { SymbolId } from '../../c/model';
import { nameOf } from '../../project/paths';
import type { Site } from './allocator';
import { arrange, plan, type Arrangement, type Plan } from './arrange';
import { conventionsOf } from './conventions';
import { inputPieces, type Inputs } from './input-pieces';
import type { Extent, Layout, MapStatus, OutputSection, PlacedSymbol, Placement } from './layout';
import type { Link } from './link';
import { indexMap } from './map-index';
import type { Piece } from './piece';
import { symbolValues } from './symbol-values';

/** Real code and library sizes seldom lie further than this factor from their estimates. */
const SIZE_UNCERTAINTY = 2;
/** Stepping by the golden ratio spreads any number of variations evenly. */
const GOLDEN_STEP = 0.618033988749895;
const DIFFERENCES_SHOWN = 5;

interface Prepared {
  inputs: Inputs;
  plan: Plan;
  nominal: Arrangement;
  /** Pieces whose address changes with the estimated sizes. */
  drifting: Set<Piece>;
  driftingSections: Set<string>;
}

const prepared = new WeakMap<Link, Prepared>();

/**
 * Places everything as TI's linker would. Variation 0 takes code and library sizes at their
 * estimates; 1, 2, 3 and so on take other plausible sizes, which moves every unknown base.
 */
export function layOut(link: Link, variation = 0): Layout {
  const shared = prepared.get(link) ?? prepare(link);
  prepared.set(link, shared);
  const exponent = 2 * ((0.5 + variation * GOLDEN_STEP) % 1) - 1;
  const scale = SIZE_UNCERTAINTY ** exponent;
  return describe(shared, variation === 0 ? shared.nominal : arrange(shared.plan, scale));
}

function prepare(link: Link): Prepared {
  const conventions = conventionsOf(link.options);
  const inputs = inputPieces(link, conventions, link.map && indexMap(link.map));
  const linkPlan = plan(link, conventions, inputs.pieces);
  const nominal = arrange(linkPlan, 1);
  const drifting = new Set<Piece>();
  const driftingSections = new Set<string>();
  const elastic = inputs.pieces.some((piece) => piece.elastic !== undefined);
  for (const scale of elastic ? [1 / SIZE_UNCERTAINTY, SIZE_UNCERTAINTY] : []) {
    const other = arrange(linkPlan, scale);
    const addresses = pieceAddresses(other.sites);
    for (const [piece, address] of pieceAddresses(nominal.sites)) {
      if (addresses.get(piece) !== address) drifting.add(piece);
    }
    for (const { name, address } of nominal.sites) {
      const stays = other.sites.some((site) => site.name === name && site.address === address);
      if (!stays) driftingSections.add(name);
    }
  }
  return { inputs, plan: linkPlan, nominal, drifting, driftingSections };
}

function pieceAddresses(sites: Site[]): Map<Piece, number> {
  const addresses = new Map<Piece, number>();
  for (const { slots, address } of sites) {
    for (const { piece, offset } of slots) addresses.set(piece, address + offset);
  }
  return addresses;
}

function describe(shared: Prepared, arrangement: Arrangement): Layout {
  const { inputs, plan: linkPlan } = shared;
  const symbols = placeSymbols(shared, arrangement);
  const stack = extentOf(inputs.stack, arrangement);
  const heap = extentOf(inputs.heap, arrangement);
  const addresses = (name: string): number | undefined => {
    const symbol = symbols.get(name);
    return symbol?.status === 'linked' ? symbol.address : undefined;
  };
  const linkerSymbols = symbolValues(linkPlan, arrangement, { stack, heap, addresses });
  for (const [name, address] of linkerSymbols) {
    const symbol = symbols.get(name);
    if (symbol?.status !== 'external' || symbol.placement === 'map') continue;
    const baseKnown = linkPlan.constants.has(linkPlan.conventions.eabi ? name : `_${name}`);
    const placement = baseKnown ? 'bound' : 'predicted';
    symbols.set(name, { ...symbol, address, placement, baseKnown });
  }
  const sections = arrangement.sites.map((site) => describeSection(site, arrangement, shared));
  return {
    ranges: arrangement.ranges,
    sections: sections.sort((a, b) => a.address - b.address),
    symbols,
    stack,
    heap,
    linkerSymbols,
    map: mapStatus(linkPlan.link, [...inputs.differences, ...arrangement.differences]),
    problems: arrangement.problems,
  };
}

function placeSymbols(shared: Prepared, arrangement: Arrangement): Map<SymbolId, PlacedSymbol> {
  const symbols = new Map<SymbolId, PlacedSymbol>();
  type Common = Pick<PlacedSymbol, 'section' | 'placement' | 'baseKnown'>;
  const add = (piece: Piece, start: number, common: Common): void => {
    const { status } = piece;
    for (const { id, kind, offset, size } of piece.members) {
      symbols.set(id, { id, kind, address: start + offset, size, status, ...common });
    }
  };
  for (const site of arrangement.sites) {
    for (const { piece, offset } of site.slots) {
      const address = site.address + offset;
      const placement = placementOf(piece, address, site);
      add(piece, address, {
        section: site.name,
        placement,
        baseKnown: !shared.drifting.has(piece),
      });
    }
  }
  for (const { name, slots, address } of arrangement.extraSites) {
    for (const { piece, offset } of slots) {
      add(piece, address + offset, { section: name, placement: 'predicted', baseKnown: false });
    }
  }
  for (const piece of shared.inputs.pieces) {
    if (piece.status === 'linked' || piece.address === undefined) continue;
    const placement = shared.plan.link.map && piece.status === 'external' ? 'map' : 'bound';
    const section = piece.mapped?.section.name ?? '';
    add(piece, piece.address, { section, placement, baseKnown: true });
  }
  return symbols;
}

function placementOf(piece: Piece, address: number, site: Site): Placement {
  return piece.mapped?.address === address && !piece.changed ? 'map' : site.placement;
}

function extentOf(reserve: Piece, { sites, extraSites }: Arrangement): Extent {
  for (const site of [...sites, ...extraSites]) {
    const slot = site.slots.find(({ piece }) => piece === reserve);
    if (!slot) continue;
    const address = site.address + slot.offset;
    const placement = placementOf(reserve, address, site);
    return { address, size: slot.size, section: site.name, placement };
  }
  return { address: 0, size: 0, section: reserve.name, placement: 'predicted' };
}

function describeSection(site: Site, arrangement: Arrangement, shared: Prepared): OutputSection {
  const { name, address, size, packed, slots } = site;
  const loadAddress = arrangement.loadAddresses.get(packed);
  return {
    name,
    baseName: packed.draft.name,
    address,
    loadAddress: loadAddress === address ? undefined : loadAddress,
    size,
    align: packed.align,
    memory: site.range?.name ?? '',
    kind: packed.kind,
    pieces: slots.map(({ piece, offset, size: bytes }) => ({
      name: piece.name,
      object: piece.object,
      library: piece.library,
      address: address + offset,
      size: bytes,
      symbols: piece.members.map((member) => member.id),
    })),
    holes: holesIn(site),
    baseKnown: !shared.driftingSections.has(name),
    sizeEstimated: slots.some(({ piece }) => piece.estimated),
    span: packed.draft.rule?.name.span,
  };
}

function holesIn({ address, size, slots }: Site): OutputSection['holes'] {
  const holes: OutputSection['holes'] = [];
  let end = 0;
  for (const slot of [...slots, { offset: size, size: 0 }]) {
    if (slot.offset > end) holes.push({ address: address + end, size: slot.offset - end });
    end = Math.max(end, slot.offset + slot.size);
  }
  return holes;
}

function mapStatus({ map, changedFiles = [] }: Link, found: string[]): MapStatus | undefined {
  if (!map) return undefined;
  const edits = changedFiles.map((file) => `${nameOf(file)} was changed after the link`);
  const differences = [...found, ...edits];
  const stale = differences.length > 0;
  return { file: map.file, stale, differences: differences.slice(0, DIFFERENCES_SHOWN) };
}
