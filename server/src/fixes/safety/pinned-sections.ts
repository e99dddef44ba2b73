import type { Analysis } from '../../analysis/analysis';
import type { OutputSection, PlacedSymbol } from '../../linker/placement/layout';
import { ownAlignment } from '../../linker/placement/pack';
import { runAllocation } from '../../linker/placement/units';
import { allEntries, outputSections, type SectionEntry } from '../../linker/script/script';
import { DOUBLEWORD } from '../layout/colliding';
import { exposureOf } from './exposure';

/** Names that say that the hardware, a loader or another processor expects the section where it is. */
const AGREED_PLACE = /vec|boot|shar|ipc|host|mailbox|noinit|qmss|cppi/i;

/** The rule for an output section, after the groups around it. */
export function rulesOf({ link, layout }: Analysis, section: string): SectionEntry[] {
  const span = layout.sections.find(({ name }) => name === section)?.span;
  return allEntries(link.script.sections).filter((entry) =>
    outputSections([entry]).some(({ name }) => name.span === span),
  );
}

/** A clause on why the contents of an output section must stay in it, and it where it is. */
export function whySectionIsPinned(analysis: Analysis, section: string): string | undefined {
  if (AGREED_PLACE.test(section)) return `the name of ${section} suggests an agreed address`;
  const rules = rulesOf(analysis, section);
  if (rules.some(({ kind, load, run }) => kind === 'union' || (load && run)))
    return `${section} is copied to where it runs`;
  if (rules.some(({ type, fill }) => type !== undefined || fill))
    return `${section} has its own initialisation`;
  const marksBounds = (entry: SectionEntry): boolean =>
    entry.operators.length > 0 ||
    (entry.kind === 'section' &&
      entry.contents.some((item) => item.kind === 'assignment' && item.target.text !== '.'));
  if (rules.some(marksBounds)) return `linker symbols mark the bounds of ${section}`;
  const placed = analysis.layout.sections.find(({ name }) => name === section);
  const isAddressed = exposureOf(analysis.link.program).fixedAddresses.some(
    (address) =>
      placed?.baseKnown && placed.address <= address && address < placed.address + placed.size,
  );
  return isAddressed ? `the program reaches ${section} through a fixed address` : undefined;
}

/** The same for one symbol, which may also rely on an address or an alignment that its rule gives. */
export function pinnedBy(analysis: Analysis, symbol: PlacedSymbol): string | undefined {
  if (reliesOnRule(analysis, symbol))
    return `it may rely on the address or alignment of ${symbol.section}`;
  return whySectionIsPinned(analysis, symbol.section);
}

/** An object that is expected where it was, and that an edit has pushed elsewhere as a side effect. */
export function displacedSymbol(before: Analysis, after: Analysis): PlacedSymbol | undefined {
  const placeOf = ({ layout }: Analysis, { id }: PlacedSymbol): number | undefined => {
    const symbol = layout.symbols.get(id);
    const section = layout.sections.find(({ name }) => name === symbol?.section);
    return symbol && section && symbol.address - section.address;
  };
  return [...before.layout.symbols.values()].find((symbol) => {
    if (
      symbol.status !== 'linked' ||
      after.layout.symbols.get(symbol.id)?.address === symbol.address
    )
      return false;
    const hasShifted = placeOf(before, symbol) !== placeOf(after, symbol);
    return hasShifted && (AGREED_PLACE.test(symbol.section) || reliesOnRule(before, symbol));
  });
}

/** A vector table or a shared area often owes its address to being the first in its range. */
export function agreedFirstSections({ layout }: Analysis): OutputSection[] {
  return layout.sections.filter(
    ({ name, address }) =>
      AGREED_PLACE.test(name) && layout.ranges.some(({ origin }) => origin === address),
  );
}

export function displacedSection(before: Analysis, after: Analysis): string | undefined {
  return agreedFirstSections(before).find(
    ({ name, address }) =>
      !after.layout.sections.some((now) => now.name === name && now.address === address),
  )?.name;
}

function reliesOnRule(analysis: Analysis, { id, section }: PlacedSymbol): boolean {
  const { escapes, alignments } = exposureOf(analysis.link.program);

  const ownBytes = analysis.link.program.objects.get(id)?.align?.bytes ?? DOUBLEWORD;
  const isWatched = escapes.has(id) || (alignments.get(id) ?? 1) > ownBytes;
  const givesMore = (entry: SectionEntry): boolean =>
    runAllocation(entry)?.address !== undefined || ownAlignment(entry) > ownBytes;
  return isWatched && rulesOf(analysis, section).some(givesMore);
}
