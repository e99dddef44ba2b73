import { hasMar, MAR_BYTES } from '#simcore/devices/cache-setup';
import { footprints } from '../../analysis/objects';
import { byteSize, hexAddress, listed } from '../../analysis/wording';
import type { Fixer } from '../fix';
import { kindAt } from '../layout/memories';
import { sharingWithin } from '../safety/other-masters';
import { sceneOf, type Scene } from '../scene';
import { isResized, largestFreeCache, rangeEdits, sharingOutsideChip } from './cache-split';
import { atStartOfMain, cachingOf, levelTwoCacheOf } from './statements';

/** Makes external memory cacheable at the start of `main`, with an L2 cache where SRAM is free for one. */
export const enableCaching: Fixer = {
  rules: ['uncached-access'],
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const origins = scene ? uncachedBlocks(scene) : [];
    if (!scene || scene.device.c7x || origins.length === 0) return;
    const { device } = scene;
    const objection = objectionTo(scene, origins);
    if (objection !== undefined)
      return yield { obstacle: `Caching cannot be enabled: ${objection}.` };

    const steps = origins.map((origin) => cachingOf(analysis, device, origin));
    const title = `Enable caching for the 16 MB at ${listed(origins.map(hexAddress))}`;
    const caching = atStartOfMain(analysis, steps);
    if (caching.length === 0) return;
    const mayResize =
      !isResized(analysis, 'l2') && sharingOutsideChip(analysis, device) === undefined;
    const bytes = mayResize ? largestFreeCache(analysis, device, 'l2') : undefined;
    if (bytes !== undefined) {
      const edits = atStartOfMain(analysis, [levelTwoCacheOf(analysis, device, bytes), ...steps]);
      const ranges = rangeEdits(analysis, device, 'l2', bytes) ?? [];
      yield {
        title: `${title}, with ${byteSize(bytes)} of L2 cache`,
        edits: [...edits, ...ranges],
      };
    }
    yield { title, edits: caching };
  },
};

/** The start of each 16 MB of external memory in which the loop's code or data lie. */
function uncachedBlocks({ analysis, device, shares }: Scene): number[] {
  const origins = new Set<number>();
  for (const { low, end } of shares.flatMap(({ run, rows }) =>
    footprints(analysis, run, rows, 'with code'),
  )) {
    const isOutside = ['external', 'shared'].includes(kindAt(device, low) ?? '');
    for (let origin = low - (low % MAR_BYTES); isOutside && origin < end; origin += MAR_BYTES)
      origins.add(origin);
  }
  const cached = analysis.setup?.cacheable ?? [];
  const isCached = (origin: number): boolean =>
    cached.some(
      (range) => range.origin < origin + MAR_BYTES && origin < range.origin + range.length,
    );
  return [...origins]
    .filter((origin) => hasMar(device, origin) && !isCached(origin))
    .sort((a, b) => a - b);
}

function objectionTo({ analysis }: Scene, origins: number[]): string | undefined {
  const { project } = analysis;
  if (project.settings.cacheable)
    return 'the "cacheable" setting takes the place of what the program does';
  if (project.configurationFiles.length > 0) return 'the BIOS configuration sets up the caches';
  const ranges = origins.map((origin) => ({ origin, length: MAR_BYTES }));
  return ranges.map((range) => sharingWithin(analysis, range)).find(Boolean);
}
