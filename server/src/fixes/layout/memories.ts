import { contains, type Device, type MemoryRegion } from '#simcore/devices/device';
import { cacheRanges, memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import type { RangeUse } from '../../linker/placement/layout';
import { largest, sum } from '../../linker/placement/piece';
import { runAllocation } from '../../linker/placement/units';
import { rangesWithRoom } from '../../rules/linking/spare-memory';
import { exposureOf } from '../safety/exposure';
import { agreedFirstSections, rulesOf } from '../safety/pinned-sections';

export type Contents = 'data' | 'code';

/** These are reached from the data page pointer, so they must stay within 32 KB of each other. */
export const NEAR_SECTIONS = ['.bss', '.neardata', '.rodata'];

/** Nearest to the CPU first. */
const BY_SPEED: MemoryRegion['kind'][] = ['l1d', 'l1p', 'l2', 'msmc', 'shared', 'external'];
/** What lies there is where the device boots from. */
const NON_VOLATILE = /ROM|FLASH/i;
/** From this version on the linker adds trampolines to far calls unasked. */
const FIRST_VERSION_WITH_TRAMPOLINES = 7;

/** A declared range, with the bytes that a fix may take there. */
export interface Destination {
  range: RangeUse;
  room: number;
}

/** The ranges that are faster than `home` and have room, the fastest first. */
export function fasterRanges(
  analysis: Analysis,
  home: RangeUse,
  contents: Contents,
): Destination[] {
  const device = analysis.target?.device;
  if (!device || NON_VOLATILE.test(home.name) || (contents === 'code' && !reachesFarCode(analysis)))
    return [];
  const { fixedAddresses } = exposureOf(analysis.link.program);
  // The linker puts the largest first, so a newcomer may push aside what no rule binds.
  const guarded = agreedFirstSections(analysis).filter(
    ({ name }) => !rulesOf(analysis, name).some((rule) => runAllocation(rule)?.address),
  );
  const rankOf = ({ origin }: RangeUse): number =>
    BY_SPEED.indexOf(kindAt(device, origin) ?? 'external');
  return [...levelOneRanges(analysis, device, contents), ...rangesWithRoom(analysis, 1, 1)]
    .filter((range) => rankOf(range) < rankOf(home))
    .filter((range) => !fixedAddresses.some((address) => contains(range, address)))
    .filter((range) => !guarded.some(({ memory }) => memory === range.name))
    .map((range) => ({ range, room: roomIn(analysis, device, range) }))
    .filter(({ room }) => room > 0)
    .sort((a, b) => rankOf(a.range) - rankOf(b.range));
}

export function kindAt(device: Device, address: number): MemoryRegion['kind'] | undefined {
  return memoryAt(device, address)?.region.kind;
}

/** Only what is SRAM from reset on: the loader and the start-up code fill it before `main` runs. */
function levelOneRanges(
  { layout, setup, runs }: Analysis,
  device: Device,
  contents: Contents,
): RangeUse[] {
  const setups = [...(setup ? [setup] : []), ...runs.map(({ start }) => start)];
  const caches = setups.flatMap((each) => cacheRanges(device, each));
  return layout.ranges.filter(({ origin, length, span }) => {
    const view = memoryAt(device, origin);
    const isCache = caches.some(
      (cache) => cache.origin < origin + length && origin < cache.origin + cache.length,
    );
    return (
      span && view?.region.kind === (contents === 'data' ? 'l1d' : 'l1p') && !view.core && !isCache
    );
  });
}

/** Leaves room for estimated sizes to double, and for any L2 cache that unseen code may set up. */
function roomIn({ layout, setup }: Analysis, device: Device, range: RangeUse): number {
  const own = layout.sections.filter(({ memory }) => memory === range.name);
  const margin = sum(own, ({ kind, size, sizeEstimated }) =>
    kind === 'code' && sizeEstimated ? size : 0,
  );
  const view = memoryAt(device, range.origin);
  if (!setup?.uncertain || view?.region.kind !== 'l2') return range.largestGap - margin;
  const neverCache = view.origin + view.length - largest(device.l2.sizes, (bytes) => bytes);
  const isCutShort = range.origin + range.length < view.origin + view.length;
  const room = isCutShort
    ? range.largestGap
    : Math.min(range.largestGap, neverCache - range.origin - range.used);
  return room - margin;
}

function reachesFarCode({ link: { options, script } }: Analysis): boolean {
  const stated = script.options.findLast(({ name }) => name === 'trampolines');
  if (stated) return stated.argument?.text !== 'off';
  return (
    options.abi === 'eabi' ||
    parseFloat(options.compilerVersion ?? '') >= FIRST_VERSION_WITH_TRAMPOLINES
  );
}
