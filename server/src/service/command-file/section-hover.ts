import { hexAddress, listed } from '../../analysis/wording';
import type { OutputSection, PlacedPiece } from '../../linker/placement/layout';
import { allEntries, outputSections } from '../../linker/script/script';
import { nameOf } from '../../project/paths';
import { code, md, paragraphs, table, type Markdown } from '../markdown';
import type { CommandFileContext } from './context';
import { describeDemand } from './demand';
import { describePlacement } from './outline';
import { selectsSection } from '../../linker/script/patterns';
import { remembered } from './remembered';
import { describeSize, largestRows } from './sizes';
import { sectionNamesInSources } from './source-sections';
import { toolSection } from './vocabulary';

interface Content {
  name: string;
  address: number;
  size: number;
}

/** `name` is that of an output section, or of input sections that some output section takes. */
export function describeSection(context: CommandFileContext, name: string): Markdown {
  const placement = placementsOf(context).get(name) ?? '';
  const heading = md`Section ${code(name)} ${placement && code(placement)}`;
  const placed = placedParts(context, name);
  return paragraphs(
    heading,
    toolSection(name)?.meaning,
    describeDemand(context, name),
    ...placed.map((section) => describePlaced(context, section)),
    placed.length > 0 ? describeContents(context, placed, name) : describeSources(context, name),
    context.layout?.map?.stale ? 'The map file is stale, so these addresses are predicted.' : '',
  );
}

/** By section name. A member of a group goes where the group goes, unless it says otherwise. */
const placementsOf = remembered((context: CommandFileContext): Map<string, string> => {
  const placements = new Map<string, string>();
  for (const entry of allEntries(context.script.sections)) {
    const placement = describePlacement(context, entry);
    if (placement === '') continue;
    for (const { name } of outputSections([entry])) placements.set(name.text, placement);
  }
  return placements;
});

function placedParts({ layout }: CommandFileContext, name: string): OutputSection[] {
  const sections = layout?.sections ?? [];
  const own = sections.filter(({ baseName }) => baseName === name);
  if (own.length > 0) return own;
  return sections.filter(({ pieces }) => pieces.some((piece) => selectsSection(name, piece.name)));
}

function describePlaced(context: CommandFileContext, section: OutputSection): Markdown {
  const { name, address, loadAddress, memory, size, holes } = section;
  const lost = holes.reduce((sum, hole) => sum + hole.size, 0);
  const facts = [
    `${section.sizeEstimated ? 'about ' : ''}${describeSize(context, size)}`,
    `${section.baseKnown ? 'at' : 'predicted at'} ${hexAddress(address)}`,
    memory && `in ${memory}`,
  ];
  const extras = [
    loadAddress !== undefined && `loaded at ${hexAddress(loadAddress)}`,
    lost > 0 && `${describeSize(context, lost)} in holes`,
  ];
  const sentence = [facts.filter(Boolean).join(' '), ...extras].filter(Boolean).join(', ');
  return md`${code(name)} takes ${sentence}.`;
}

function describeContents(
  context: CommandFileContext,
  sections: OutputSection[],
  name: string,
): Markdown | undefined {
  const contents = sections
    .flatMap(({ baseName, pieces }) =>
      pieces.filter((piece) => baseName === name || selectsSection(name, piece.name)),
    )
    .flatMap((piece) => contentsOf(context, piece));
  if (contents.length === 0) return undefined;
  const { shown, note } = largestRows(contents, 'item');
  const rows = shown.map((content) => [
    code(content.name),
    hexAddress(content.address),
    describeSize(context, content.size),
  ]);
  return paragraphs(table(['Contents', 'Address', 'Size'], rows), note);
}

/** The piece's arrays and functions where they are known, else the piece itself. */
function contentsOf({ layout, program }: CommandFileContext, piece: PlacedPiece): Content[] {
  const symbols = piece.symbols.flatMap((id) => layout?.symbols.get(id) ?? []);
  if (symbols.length === 0) {
    return [{ ...piece, name: `${piece.object} (${piece.name})`.trimStart() }];
  }
  return symbols.map(({ id, address, size }) => {
    const declared = program?.objects.get(id) ?? program?.functions.get(id);
    return { name: declared?.name ?? id, address, size };
  });
}

function describeSources(context: CommandFileContext, name: string): string {
  const files = sectionNamesInSources(context)
    .filter(({ text }) => selectsSection(name, text))
    .map(({ span }) => nameOf(span.file));
  return files.length > 0 ? `Named in ${listed([...new Set(files)])}.` : '';
}
