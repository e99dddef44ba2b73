import type { Analysis } from '../../../analysis/analysis';
import type { CObject, SymbolId } from '../../../c/model';
import { grammarOfSource } from '../../../c/parsers';
import {
  alignmentOf,
  conventionsOf,
  defaultSection,
  hasGuessedSize,
  OTHER_MODEL,
} from '../../../linker/placement/conventions';
import type { PlacedSymbol, RangeUse } from '../../../linker/placement/layout';
import { FETCH_PACKET } from '../../../linker/placement/piece';
import type { Obstacle } from '../../fix';
import { sameStart, textAt } from '../../linking/script-edits';
import { exposureOf } from '../../safety/exposure';
import { pinnedBy } from '../../safety/pinned-sections';
import { unreadMention } from '../../safety/unread-text';
import { DOUBLEWORD } from '../colliding';
import { NEAR_SECTIONS } from '../memories';
import { isFunction, isOwnSetting, type Placeable } from '../pragmas';

const ATTRIBUTE = /__attribute__\s*\(\((?:[^()]|\([^()]*\))*\)\)/g;

/** An object or a function that pragmas can move. */
export interface Member {
  symbol: Placeable;
  placed: PlacedSymbol;
  home: RangeUse;
  /** The section for its kind of contents: `.far`, `.fardata`, `.const` or `.text`. */
  usualSection: string;
  /** It starts `skew` bytes past a multiple of this. */
  alignment: number;
  skew: number;
  /** How far a stated alignment may be lowered. */
  leastAlignment: number;
}

export function memberFor(analysis: Analysis, id: SymbolId): Member | Obstacle {
  const { link, layout } = analysis;
  const symbol = link.program.objects.get(id) ?? link.program.functions.get(id);
  const placed = layout.symbols.get(id);
  const home = layout.ranges.find(
    ({ origin, length }) => placed && origin <= placed.address && placed.address < origin + length,
  );
  const name = symbol?.name ?? id;
  if (!symbol || !placed || !home || placed.status === 'external') {
    return { obstacle: `${name} cannot be moved: the C sources do not place it.` };
  }
  const reason = whyFixed(analysis, symbol) ?? pinnedBy(analysis, placed);
  if (reason !== undefined) return { obstacle: `${name} cannot be moved: ${reason}.` };
  const common = { symbol, placed, home };
  if (isFunction(symbol)) {
    return {
      ...common,
      usualSection: '.text',
      alignment: FETCH_PACKET,
      skew: 0,
      leastAlignment: FETCH_PACKET,
    };
  }
  const conventions = conventionsOf(link.options);
  const usual = defaultSection(symbol, conventions);
  const { align, offset } = alignmentOf(symbol, conventions);
  return {
    ...common,
    usualSection: NEAR_SECTIONS.includes(usual) ? (OTHER_MODEL.get(usual) ?? usual) : usual,
    alignment: align,
    skew: offset,
    leastAlignment: Math.min(align, leastAlignmentOf(analysis, symbol)),
  };
}

/** Circular addressing, DMA and optimised libraries rely on alignments, and so may what we cannot read. */
export function leastAlignmentOf(analysis: Analysis, object: CObject): number {
  const { escapes, alignments } = exposureOf(analysis.link.program);
  const isRelaxable =
    object.align &&
    isOwnSetting(analysis, object, object.align.span) &&
    !escapes.has(object.id) &&
    unreadMention(analysis, object) === undefined;
  if (!isRelaxable) return Infinity;
  return Math.max(DOUBLEWORD, object.type.align, alignments.get(object.id) ?? 1);
}

function whyFixed(analysis: Analysis, symbol: Placeable): string | undefined {
  const { link, sources } = analysis;
  const definitions = link.program.units
    .flatMap((unit) => [
      ...unit.objects.filter(({ defined }) => defined),
      ...unit.functions.filter(({ body }) => body),
    ])
    .filter(({ id, span }) => id === symbol.id || (sameStart(span, symbol.span) && symbol.static));
  if (new Set(definitions.map(({ file }) => file)).size > 1) return 'several files define it';
  if (textAt(sources, symbol.span) !== symbol.name) return 'a macro defines it';
  if (
    symbol.section &&
    (textAt(sources, symbol.section.span) !== symbol.section.name ||
      !isOwnSetting(analysis, symbol, symbol.section.span))
  ) {
    return 'a macro names its section';
  }
  const written = textAt(sources, { ...symbol.declarationSpan, end: symbol.span.start });
  const specifiers = written.replace(ATTRIBUTE, '');
  if (grammarOfSource(symbol.file) !== 'c' && /[,:<]/.test(specifiers))
    return 'a C++ pragma would not reach it';
  if (isFunction(symbol))
    return symbol.interrupt || symbol.inline ? 'it is an interrupt handler or inline' : undefined;
  return whyObjectIsFixed(analysis, symbol);
}

function whyObjectIsFixed(analysis: Analysis, object: CObject): string | undefined {
  const { program, options } = analysis.link;
  if (object.address !== undefined) return 'it is bound to an address';
  if (object.literal || object.owner !== undefined) return 'no pragma reaches inside a function';
  if (hasGuessedSize(object.type)) return 'a missing header hides its size';
  const isNear =
    !object.section && NEAR_SECTIONS.includes(defaultSection(object, conventionsOf(options)));
  const isUsedElsewhere = program.units.some(
    ({ file, objects }) => file !== object.file && objects.some(({ id }) => id === object.id),
  );
  // DATA_SECTION makes an object far.
  const isAddressedNear =
    object.distance === 'near' || isUsedElsewhere || unreadMention(analysis, object) !== undefined;
  return isNear && isAddressedNear ? 'other code reaches it from the data page pointer' : undefined;
}
