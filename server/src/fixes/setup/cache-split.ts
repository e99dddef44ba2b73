import type { CacheLevel, Device } from '#simcore/devices/device';
import { cacheRanges, memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import { byteSize, KILOBYTE } from '../../analysis/wording';
import type { TextEdit } from '../../project/source';
import type { RuleId } from '../../rules/finding';
import type { Fixer, Obstacle, Proposal } from '../fix';
import { replaceNumber, textAt } from '../linking/script-edits';
import { sharingWithin } from '../safety/other-masters';
import { exposureOf } from '../safety/exposure';
import { allExpressionsOf, bodiesOf } from '../safety/syntax';
import { atStartOfMain, levelTwoCacheOf } from './statements';

/** How the libraries name each size, matching the kilobytes. */
const SIZE_NAMES: Record<CacheLevel, RegExp> = {
  l1d: /(?<=CACHE_setL1DSize\s*\(\s*CACHE_L1_|L1DCFG_L1DMODE_|l1dSize\s*=\s*Cache_L1Size_|l1dsize\s*=\s*BCACHE_L1_)\d+(?=K)/g,
  l1p: /(?<=CACHE_setL1PSize\s*\(\s*CACHE_L1_|L1PCFG_L1PMODE_|l1pSize\s*=\s*Cache_L1Size_|l1psize\s*=\s*BCACHE_L1_)\d+(?=K)/g,
  l2: /(?<=CACHE_setL2(?:Size|Mode)\s*\(\s*CACHE_|L2CFG_L2MODE_|Cache_L2Size_|BCACHE_L2_)\d+(?=K)/g,
};

const LEVELS = new Map<RuleId, CacheLevel>([
  ['l1d-capacity', 'l1d'],
  ['l1d-thrashing', 'l1d'],
  ['l1d-conflict', 'l1d'],
  ['l2-conflict', 'l2'],
  ['l1p-conflict', 'l1p'],
]);

/** Turns SRAM that nothing uses into cache. */
export const enlargeCache: Fixer = {
  rules: [...LEVELS.keys()],
  *propose(finding, analysis) {
    const device = analysis.target?.device;
    const level = LEVELS.get(finding.rule);
    if (device && !device.c7x && level) yield* enlarged(analysis, device, level);
  },
};

function* enlarged(
  analysis: Analysis,
  device: Device,
  level: CacheLevel,
): Iterable<Proposal | Obstacle> {
  const bytes = largestFreeCache(analysis, device, level);
  if (bytes === undefined) return;
  const sharing = level === 'l2' ? sharingOutsideChip(analysis, device) : undefined;
  if (sharing !== undefined)
    return yield { obstacle: `A larger L2 cache could hold stale data: ${sharing}.` };
  const renamed = sizeNameEdits(analysis, level, bytes);
  const isUntouched = level === 'l2' && !isResized(analysis, level);
  const setUp = isUntouched
    ? atStartOfMain(analysis, [levelTwoCacheOf(analysis, device, bytes)])
    : renamed;
  const ranges = rangeEdits(analysis, device, level, bytes);
  if (setUp.length > 0 && ranges) {
    yield {
      title: `Make ${byteSize(bytes)} of ${level.toUpperCase()} cache`,
      edits: [...setUp, ...ranges],
    };
  }
}

/** The largest size above today's for which the SRAM is free. Absent where the set-up is not the program's own. */
export function largestFreeCache(
  analysis: Analysis,
  device: Device,
  level: CacheLevel,
): number | undefined {
  const { setup, layout, project, link } = analysis;
  const isStatedElsewhere =
    project.settings.cache?.[level] !== undefined || project.configurationFiles.length > 0;
  if (!setup || setup.uncertain || isStatedElsewhere || analysis.target?.guess) return undefined;
  const used = [
    ...layout.sections,
    ...exposureOf(link.program).fixedAddresses.map((address) => ({ address, size: 1 })),
  ];
  return device[level].sizes.findLast((bytes) => {
    const taken = cacheRanges(device, { ...setup, [level]: bytes }).filter(
      (range) => range.level === level,
    );
    const isFree = taken.every(({ origin, length }) =>
      used.every(({ address, size }) => address + size <= origin || origin + length <= address),
    );
    return (
      bytes > setup[level] && isFree && rangeEdits(analysis, device, level, bytes) !== undefined
    );
  });
}

export function isResized({ runs }: Analysis, level: CacheLevel): boolean {
  return runs.some(({ record }) =>
    record.changes.some((change) => change.kind === 'size' && change.level === level),
  );
}

/** Ends the MEMORY ranges below the cache, so that no later link puts anything in it. */
export function rangeEdits(
  analysis: Analysis,
  device: Device,
  level: CacheLevel,
  bytes: number,
): TextEdit[] | undefined {
  const edits: TextEdit[] = [];
  for (const range of analysis.layout.ranges) {
    const view = memoryAt(device, range.origin);
    if (view?.region.kind !== level) continue;
    const length = view.origin + view.length - bytes - range.origin;
    if (length >= range.length || (length <= 0 && range.used === 0)) continue;
    const written = analysis.link.script.ranges.find(({ name }) => name.span === range.span);
    const edit = length > 0 ? replaceNumber(analysis.sources, written?.length, length) : [];
    if (edit.length === 0) return undefined;
    edits.push(...edit);
  }
  return edits;
}

export function sharingOutsideChip(analysis: Analysis, device: Device): string | undefined {
  const external = device.memory.filter(({ kind }) => kind === 'external' || kind === 'shared');
  return external.map((region) => sharingWithin(analysis, region)).find(Boolean);
}

/** Changes the name of the size in the program's own call, whatever its dialect. */
function sizeNameEdits({ link, sources }: Analysis, level: CacheLevel, bytes: number): TextEdit[] {
  const calls = bodiesOf(link.program)
    .flatMap(allExpressionsOf)
    .filter(({ kind }) => kind === 'call' || kind === 'assign');
  const edits = calls.flatMap(({ span }) =>
    [...textAt(sources, span).matchAll(SIZE_NAMES[level])].map(({ index, 0: digits }) => ({
      span: { file: span.file, start: span.start + index, end: span.start + index + digits.length },
      text: String(bytes / KILOBYTE),
    })),
  );
  // A program that switches between sizes has its reasons.
  return new Set(edits.map(({ span }) => `${span.file}:${span.start}`)).size === 1
    ? edits.slice(0, 1)
    : [];
}
