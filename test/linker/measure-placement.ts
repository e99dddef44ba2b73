/**
 * Compares predicted placement and code sizes with the maps of real projects.
 *
 *   npx tsx test/linker/measure-placement.ts FOLDER [LIST.tsv]
 *
 * FOLDER holds one checkout per repository. LIST has the columns repo, folder, cmd and map; without
 * it, every project below FOLDER that has a map is measured.
 */
import { readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { Analyser } from '../../server/src/analysis/analyser';
import type { Analysis } from '../../server/src/analysis/analysis';
import type { CFunction, CObject } from '../../server/src/c/model';
import { loadParsers } from '../../server/src/c/parsers';
import type { LinkMap } from '../../server/src/linker/map/link-map';
import { estimateCodeSize } from '../../server/src/linker/placement/code-size';
import { conventionsOf } from '../../server/src/linker/placement/conventions';
import { unsplitName } from '../../server/src/linker/placement/gather';
import { fileStem, holds } from '../../server/src/linker/placement/map-index';
import { discoverProject, discoverProjects } from '../../server/src/project/discover';
import type { Project } from '../../server/src/project/project';
import { diskWorkspace } from '../../server/src/project/workspace';

const SMALLEST_ARRAY = 128;
/** Smaller functions are mostly padding. */
const SMALLEST_FUNCTION = 64;

const workspace = diskWorkspace();

function listedProjects(folder: string, list: string): Project[] {
  const rows: Record<string, string>[] = parse(readFileSync(list), {
    columns: true,
    delimiter: '\t',
    quote: false,
  });
  return rows
    .filter((row) => row.map)
    .map((row) => {
      const checkout = join(folder, basename(row.repo));
      const map = join(checkout, row.map);
      const candidates = discoverProjects(workspace, join(checkout, row.folder));
      const owner = candidates.find((project) => project.map?.file === map);
      return owner ?? discoverProject(workspace, join(checkout, row.folder), { map });
    });
}

function foundProjects(folder: string): Project[] {
  return discoverProjects(workspace, folder).filter((project) => project.map);
}

function linkName({ name }: CObject | CFunction, map: LinkMap): string {
  return map.abi === 'coff' ? `_${name}` : name;
}

/** A global has a symbol; a static shows only if it has a subsection of its own. */
function addressInMap(object: CObject, map: LinkMap): number | undefined {
  const name = linkName(object, map);
  if (!object.static) return map.symbols.get(name);
  const own = map.sections
    .flatMap(({ pieces }) => pieces)
    .filter((piece) => fileStem(piece.object) === fileStem(object.file))
    .filter((piece) => piece.name.replace(/\$\d+$/, '').endsWith(`:${name}`));
  return own.length === 1 ? own[0].address : undefined;
}

/** One entry per array that the map shows: '' where the prediction is right, else what went wrong. */
function compareArrays({ link, layout }: Analysis, map: LinkMap): string[] {
  return [...link.program.objects.values()].flatMap((object) => {
    if (!object.defined || object.type.kind !== 'array' || object.type.size < SMALLEST_ARRAY)
      return [];
    const address = addressInMap(object, map) ?? -1;
    const section = map.sections.find((each) => holds(each, address));
    if (!section) return [];
    const symbol = layout.symbols.get(object.id);
    const predicted = layout.sections.find(({ name }) => name === symbol?.section);
    const real = `${unsplitName(section.name)}+${address - section.address}`;
    const linked = symbol?.status === 'linked' && predicted;
    const ours = linked ? `${predicted.baseName}+${symbol.address - predicted.address}` : 'unused';
    return ours === real ? '' : `${object.name}: ${ours}, in the map ${real}`;
  });
}

/** Judged by names alone, so that a fault in the placement cannot pass for a stale map. */
function predatesSources({ link }: Analysis, map: LinkMap): boolean {
  const inMap = (symbol: CObject | CFunction): boolean => map.symbols.has(linkName(symbol, map));
  const used = [...link.program.functions.values()]
    .filter(inMap)
    .flatMap((each) => each.references);
  return used.some((id) => {
    const object = link.program.objects.get(id);
    return object?.defined && !object.static && object.type.kind === 'array' && !inMap(object);
  });
}

/** Estimate over real size, for the functions of units that have no static ones to blur the sizes. */
function codeRatios({ link, layout }: Analysis): number[] {
  return link.program.units.flatMap((unit) => {
    const linked = unit.functions.filter(({ id }) => layout.symbols.get(id)?.status === 'linked');
    if (linked.some((each) => each.static)) return [];
    return linked.flatMap((each) => {
      const { size = 0, placement } = layout.symbols.get(each.id) ?? {};
      return each.body && placement === 'map' && size >= SMALLEST_FUNCTION
        ? estimateCodeSize(each, conventionsOf(link.options)) / size
        : [];
    });
  });
}

function share(part: number, whole: number): string {
  return `${part} of ${whole} (${((100 * part) / Math.max(1, whole)).toFixed(1)}%)`;
}

function reportArrays(title: string, outcomes: string[]): void {
  console.log(`${title}: ${share(outcomes.filter((miss) => !miss).length, outcomes.length)}`);
}

function reportCode(ratios: number[]): void {
  const factors = ratios.map((ratio) => Math.max(ratio, 1 / ratio)).sort((a, b) => a - b);
  const within = (limit: number): string =>
    share(factors.filter((factor) => factor <= limit).length, factors.length);
  console.log(
    `Code size: median error factor ${factors[factors.length >> 1]?.toFixed(2) ?? 'unknown'}`,
  );
  console.log(`  within a factor of 1.5: ${within(1.5)}; of 2: ${within(2)}`);
}

async function main(folder?: string, list?: string): Promise<void> {
  if (!folder) throw new Error('usage: measure-placement.ts FOLDER [LIST.tsv]');
  await loadParsers(['c', 'cpp', 'linker']);
  const all: string[] = [];
  const current: string[] = [];
  const ratios: number[] = [];
  for (const project of list
    ? listedProjects(resolve(folder), list)
    : foundProjects(resolve(folder))) {
    const analyser = new Analyser();
    const withMap = analyser.analyse(project, workspace, { layoutOnly: true });
    const { map } = withMap.link;
    if (!map) continue;
    const hidden = discoverWithoutMap(project);
    const outcomes = compareArrays(analyser.analyse(hidden, workspace, { layoutOnly: true }), map);
    const differences = withMap.layout.map?.differences ?? [];
    reportArrays(project.root, outcomes);
    if (differences.length > 0) console.log(`  stale map: ${differences.join('; ')}`);
    for (const miss of outcomes.filter(Boolean)) console.log(`  ${miss}`);
    all.push(...outcomes);
    if (!predatesSources(withMap, map)) current.push(...outcomes);
    ratios.push(...codeRatios(withMap));
  }
  reportArrays("\nArrays at the map's offset", all);
  reportArrays('  leaving out maps that lack an array of the sources', current);
  reportCode(ratios);
}

/** Discovery takes the ABI and compiler version from a map too, so it is run again. */
function discoverWithoutMap(project: Project): Project {
  const again = discoverProjects(workspace, project.root, { map: false });
  const same = again.find(({ sourceFiles }) => sourceFiles.join() === project.sourceFiles.join());
  return same ?? { ...project, map: undefined };
}

void main(process.argv[2], process.argv[3]);
