import type { Analysis } from '../../analysis/analysis';
import { byteSize } from '../../analysis/wording';
import type { OutputSection } from '../../linker/placement/layout';
import { baseSection } from '../../linker/placement/piece';
import { outputSections } from '../../linker/script/script';
import type { Span } from '../../project/source';
import type { Finding } from '../finding';
import { scriptIsBorrowed, scriptIsWhole, symbolsIn, usesBios } from './evidence';

export interface Unplaced {
  section: OutputSection;
  /** The pragma that names it, or else the SECTIONS directive. */
  span: Span;
}

export function unplacedSection(analysis: Analysis): Finding[] {
  return unplacedSections(analysis).map(({ section, span }) => {
    const size = `${section.sizeEstimated ? 'about ' : ''}${byteSize(section.size)}`;
    const outcome = section.memory ? `: now ${section.memory}` : '';
    const directive = sectionsKeyword(analysis);
    return {
      rule: 'unplaced-section',
      severity:
        restsOnGuessedAbi(section, analysis) || scriptIsBorrowed(analysis)
          ? 'information'
          : 'warning',
      span,
      message:
        `No rule in SECTIONS places ${section.baseName} (${size}), ` +
        `so the linker puts it in the lowest range with room${outcome}.`,
      related:
        directive && directive.file !== span.file
          ? [{ span: directive, message: 'The rule belongs here' }]
          : [],
      symbols: symbolsIn(analysis, [section]),
    };
  });
}

/** COFF has no such sections, and a command file that leaves them out may well be meant for it. */
function restsOnGuessedAbi({ baseName }: OutputSection, { project, link }: Analysis): boolean {
  const stated = project.settings.abi ?? project.build.abi ?? link.map?.abi;
  return !stated && ['.fardata', '.neardata', '.rodata'].includes(baseName);
}

/** Only sections that hold something of the user's: what libraries bring is not known for sure. */
export function unplacedSections(analysis: Analysis): Unplaced[] {
  const directive = sectionsKeyword(analysis);
  if (!analysis.target || !directive || !placesTheProgram(analysis)) return [];
  const { objects, functions } = analysis.link.program;
  return analysis.layout.sections.flatMap((section) => {
    if (section.span || section.baseName.startsWith('.TI.')) return [];
    const held = section.pieces.flatMap(({ symbols }) => symbols);
    const reserve = section.name === '.stack' || section.name === '.sysmem';
    if (held.length === 0 && !(reserve && functions.get('main')?.body && !usesBios(analysis)))
      return [];
    const pragma = held
      .flatMap((id) => (objects.get(id) ?? functions.get(id))?.section ?? [])
      .find(({ name }) => baseSection(name) === baseSection(section.baseName));
    return { section, span: pragma?.span ?? directive };
  });
}

/** A file that only adds a section or two to some unseen command file has no MEMORY and no `.text`. */
function placesTheProgram(analysis: Analysis): boolean {
  const { ranges, sections } = analysis.link.script;
  const placesCode = outputSections(sections).some(({ name }) => name.text === '.text');
  return scriptIsWhole(analysis) && sections.length > 0 && (ranges.length > 0 || placesCode);
}

function sectionsKeyword({ link }: Analysis): Span | undefined {
  const span = link.script.sectionsBlocks.at(0)?.span;
  return span && { ...span, end: Math.min(span.end, span.start + 'SECTIONS'.length) };
}
