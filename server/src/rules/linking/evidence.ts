import type { Analysis } from '../../analysis/analysis';
import type { SymbolId } from '../../c/model';
import type { Layout, OutputSection } from '../../linker/placement/layout';
import { sum } from '../../linker/placement/piece';
import { kindOf } from '../../project/file-kinds';
import { folderOf, isWithin } from '../../project/paths';

/** Findings name the largest symbols of a section, not all of them. */
const SYMBOLS_NAMED = 8;
const GENERATED_SCRIPT = /(cfg\.cmd|\/linker\.cmd|\.xdl)$/i;

export function usesBios({ project, link }: Analysis): boolean {
  const configured = project.configurationFiles.some((file) => /\.(cfg|tcf|cdb)$/i.test(file));
  return configured || link.script.files.some((file) => /cfg\.cmd$/i.test(file));
}

/** False where a command file is broken, missing or yet to be generated. */
export function scriptIsWhole(analysis: Analysis): boolean {
  const { problems, missingFiles, files } = analysis.link.script;
  const awaitsGeneration = usesBios(analysis) && !files.some((file) => GENERATED_SCRIPT.test(file));
  return problems.length === 0 && missingFiles.length === 0 && !awaitsGeneration;
}

/** Whether MEMORY is at hand in full. A file without it is a fragment of some larger link. */
export function memoryIsKnown(analysis: Analysis): boolean {
  const { ranges } = analysis.link.script;
  const evaluated = ranges.every(
    ({ origin, length }) => origin?.value !== undefined && length?.value !== undefined,
  );
  return ranges.length > 0 && evaluated && scriptIsWhole(analysis);
}

/** Whether the command file was picked among several, from a folder that the program is not in. */
export function scriptIsBorrowed({ project, link }: Analysis): boolean {
  const main = link.program.functions.get('main')?.file;
  if (!main || project.descriptionFile || project.settings.linkerFiles || link.map) return false;
  const hasRivals = project.skippedFiles.some(({ file }) => kindOf(file) === 'linker');
  return hasRivals && !project.linkerFiles.some((file) => isWithin(folderOf(file), main));
}

function largestSymbols({ layout }: Analysis, ids: SymbolId[]): SymbolId[] {
  const sizeOf = (id: SymbolId): number => layout.symbols.get(id)?.size ?? 0;
  return ids.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, SYMBOLS_NAMED);
}

export function symbolsIn(analysis: Analysis, sections: OutputSection[]): SymbolId[] {
  const ids = sections.flatMap(({ pieces }) => pieces.flatMap(({ symbols }) => symbols));
  const { objects } = analysis.link.program;
  return largestSymbols(
    analysis,
    ids.filter((id) => !objects.get(id)?.literal),
  );
}

export function sectionsNamed({ layout }: Analysis, names: string[]): OutputSection[] {
  return layout.sections.filter(({ baseName }) => names.includes(baseName));
}

/** The base names of the sections that found no room, and lie past the end of their ranges. */
export function homelessSections({ problems }: Layout): string[] {
  return problems.flatMap((problem) => (problem.kind === 'overflow' ? problem.members : []));
}

export function totalSize(sections: OutputSection[]): number {
  return sum(sections, ({ size }) => size);
}

/** Where the size of the stack or the heap comes from; absent where it may be set out of sight. */
export function reserveSource(analysis: Analysis, reserve: 'stack' | 'heap'): string | undefined {
  const { link, project, layout } = analysis;
  if (scriptIsBorrowed(analysis)) return undefined;
  const key = reserve === 'stack' ? 'stackSize' : 'heapSize';
  const written = link.script[key];
  if (written) return written.value === undefined ? undefined : `-${reserve}`;
  if (link.options[key] !== undefined) return `the project's ${reserve} size`;
  if (layout[reserve].placement === 'map') return `the ${reserve} in the map`;
  const described = /\.(cproject|pjt|projectspec)$/i.test(project.descriptionFile ?? '');
  return described && scriptIsWhole(analysis) ? `the default -${reserve}` : undefined;
}
