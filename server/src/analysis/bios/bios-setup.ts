import { hasMar } from '#simcore/devices/cache-setup';
import type { AddressRange, CacheLevel, Device } from '#simcore/devices/device';
import type { CacheChange } from '#simcore/program/machine';
import { declaredRanges } from '../../linker/placement/ranges';
import type { LinkerScript } from '../../linker/script/script';
import type { Settings } from '../../project/settings';
import type { KnownSetup } from '../analysis';
import { assumeCacheable, isOverridden, LEVELS, setupAfter } from '../setup';
import type { BiosConfiguration } from './configuration';

const GENERATED = /configPkg[\\/]linker\.cmd$|\.xdl$/;

/** The set-up in which the kernel starts `main`. */
export function biosSetup(
  reset: KnownSetup,
  bios: BiosConfiguration,
  device: Device,
  script: LinkerScript,
  settings: Settings,
): KnownSetup {
  const sizes = LEVELS.flatMap((level): CacheChange[] => {
    const bytes = bios.sizes[level]?.bytes ?? generatedSize(script, level);
    return bytes === undefined ? [] : [{ kind: 'size', level, bytes }];
  });
  // SYS/BIOS makes all the memory of the platform cacheable unless it is told otherwise.
  const platform = platformMemory(device, script)
    .filter(({ origin }) => hasMar(device, origin))
    .map(({ origin, length }) => ({ origin, length, cacheable: true }));
  const regions = [...(bios.kernel === 'SYS/BIOS' ? platform : []), ...bios.regions].map(
    ({ origin: address, length: bytes, cacheable }): CacheChange => ({
      kind: 'region',
      address,
      bytes,
      cacheable,
    }),
  );
  const changes = [...sizes, ...regions].filter((change) => !isOverridden(change, settings));
  // The platform, which is not at hand, decides whatever the configuration leaves open.
  const setup = {
    ...setupAfter(reset, device, changes),
    uncertain: bios.incomplete || regions.length === 0,
    hasPlatform: true,
  };
  if (settings.cacheable || !bios.incomplete) return setup;
  if (regions.length === 0)
    return assumeCacheable(
      setup,
      device,
      `Part of the ${bios.kernel} configuration cannot be read`,
    );
  return {
    ...setup,
    assumption: `Part of the ${bios.kernel} configuration cannot be read, so the rest is taken to hold.`,
  };
}

/** The generated command file lists it. Without that, it is taken to be all that the device has. */
function platformMemory(device: Device, script: LinkerScript): AddressRange[] {
  const generated = declaredRanges(script).filter(({ span }) => GENERATED.test(span.file));
  return generated.length > 0
    ? generated.map(({ start, end }) => ({ origin: start, length: end - start }))
    : device.memory.filter(({ kind }) => kind === 'external' || kind === 'shared');
}

/** Both kernels leave the sizes in the command file that they generate. */
function generatedSize(
  { ranges, assignments }: LinkerScript,
  level: CacheLevel,
): number | undefined {
  const range = ranges.find(({ name }) => name.text === `CACHE_${level.toUpperCase()}`);
  const symbol = assignments.find(({ target }) => target.text.endsWith(`_Cache_${level}Size`));
  return symbol?.value.value ?? range?.length?.value;
}
