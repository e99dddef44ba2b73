import { hasMar, resetSetup, supportedSize } from '#simcore/devices/cache-setup';
import type { AddressRange, CacheLevel, Device } from '#simcore/devices/device';
import type { CacheChange } from '#simcore/program/machine';
import { InputError } from '../project/errors';
import type { Settings } from '../project/settings';
import type { EntryRun, KnownSetup } from './analysis';
import { byteSize, listed } from './wording';

export const LEVELS: CacheLevel[] = ['l1d', 'l1p', 'l2'];

/** The state after reset, with the settings on top. */
export function startingSetup(device: Device, settings: Settings): KnownSetup {
  const setup: KnownSetup = {
    ...resetSetup(device),
    cacheable: settings.cacheable ?? [],
    uncertain: false,
  };
  for (const level of LEVELS) {
    const bytes = settings.cache?.[level];
    if (bytes === undefined) continue;
    if (!device[level].sizes.includes(bytes)) {
      const sizes = listed(device[level].sizes.map(byteSize), Infinity);
      throw new InputError(`"cache.${level}": the ${device.name} has only the sizes ${sizes}`);
    }
    setup[level] = bytes;
    setup.stated = [...(setup.stated ?? []), level];
  }
  return setup;
}

/** For a program whose start-up cannot be seen. `cause` is a clause: "The project has no main". */
export function assumeCacheable(setup: KnownSetup, device: Device, cause: string): KnownSetup {
  const cacheable = device.memory
    .filter(({ kind, origin }) => kind === 'external' && hasMar(device, origin))
    .map(({ origin, length }) => ({ origin, length }));
  const assumption = `${cause}, so external memory is taken to be cacheable.`;
  return { ...setup, cacheable, assumption, uncertain: true };
}

/** Whether the settings take the place of what the program does here. */
export function isOverridden(change: CacheChange, settings: Settings): boolean {
  if (change.kind === 'region') return settings.cacheable !== undefined;
  return change.kind === 'size' && settings.cache?.[change.level] !== undefined;
}

export function setupAfter(
  start: KnownSetup,
  device: Device,
  changes: readonly CacheChange[],
): KnownSetup {
  const setup = { ...start };
  for (const change of changes) {
    if (change.kind === 'size') {
      setup[change.level] = supportedSize(device, change.level, change.bytes);
      setup.stated = [...new Set([...(setup.stated ?? []), change.level])];
    }
    if (change.kind !== 'region') continue;
    if (device.c7x) {
      setup.mappings = [...(setup.mappings ?? []), change];
      if (change.physical !== undefined) setup.assumption = undefined;
    }
    const range = { origin: change.address, length: change.bytes };
    setup.cacheable = setup.cacheable.flatMap((known) => without(known, range));
    if (change.cacheable) setup.cacheable.push({ ...range, prefetchable: change.prefetchable });
  }
  return setup;
}

/** An MMU call that could not be read leaves it open what is cached. */
export function setupLeftBy({ setup, record }: EntryRun): KnownSetup {
  if (!record.guesses.some(({ kind }) => kind === 'mapping')) return setup;
  const cause = 'The range or attribute of an MMU mapping is not known';
  return {
    ...setup,
    assumption: `${cause}, so that memory is taken to be cacheable.`,
    uncertain: true,
  };
}

function without<Range extends AddressRange>(range: Range, hole: AddressRange): Range[] {
  const end = range.origin + range.length;
  const resumes = Math.max(range.origin, hole.origin + hole.length);
  const below = { ...range, length: Math.min(end, hole.origin) - range.origin };
  const above = { ...range, origin: resumes, length: end - resumes };
  return [below, above].filter(({ length }) => length > 0);
}
