import { cacheRanges, memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import type { RangeUse } from '../../linker/placement/layout';

/** Ranges that are named as something other than general RAM. */
const SPECIAL_PURPOSE = /ROM|FLASH|CACHE|VEC|BOOT|REG|MMR/i;
/** A chip select may have nothing wired to it. */
const MAYBE_UNPOPULATED = /EMIF|C[ES]_?\d/i;

/** The ranges that could safely take `size` more bytes: on-chip ones first, then the roomiest. */
export function rangesWithRoom(analysis: Analysis, size: number, align: number): RangeUse[] {
  const device = analysis.target?.device;
  const isExternal = ({ origin }: RangeUse): number =>
    Number(!device || memoryAt(device, origin)?.region.kind === 'external');
  const padding = ({ origin, used }: RangeUse): number =>
    used === 0 && origin % align === 0 ? 0 : align - 1;
  return analysis.layout.ranges
    .filter((range) => range.largestGap >= size + padding(range) && isGeneralRam(range, analysis))
    .sort((a, b) => isExternal(a) - isExternal(b) || b.largestGap - a.largestGap);
}

function isGeneralRam(range: RangeUse, analysis: Analysis): boolean {
  const declared = analysis.link.script.ranges.find(({ name }) => name.span === range.span);
  if (!declared || declared.attributes?.includes('W') === false) return false;
  if (SPECIAL_PURPOSE.test(range.name)) return false;
  if (range.used === 0 && MAYBE_UNPOPULATED.test(range.name)) return false;
  return isUsableMemory(range, analysis);
}

/** Whether the device has RAM there that is neither L1, cache, another core's nor in use by an alias. */
export function isUsableMemory(
  { origin, length }: { origin: number; length: number },
  { target, setup, layout }: Analysis,
): boolean {
  const view = target && memoryAt(target.device, origin);
  if (!target || !view || origin + length > view.origin + view.length) return false;
  if (view.region.kind === 'l1d' || view.region.kind === 'l1p' || (view.core ?? 0) > 0)
    return false;
  const caches = setup ? cacheRanges(target.device, setup) : [];
  if (
    caches.some((cache) => cache.origin < origin + length && origin < cache.origin + cache.length)
  )
    return false;
  const offset = origin - view.origin;
  return !layout.ranges.some((other) => {
    const alias = other.used > 0 ? memoryAt(target.device, other.origin) : undefined;
    if (alias?.region !== view.region || alias.origin === view.origin) return false;
    const start = other.origin - alias.origin;
    return start < offset + length && offset < start + other.length;
  });
}
