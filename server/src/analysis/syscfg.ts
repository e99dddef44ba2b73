import { isCachedAttribute } from '#simcore/c7x/attributes';
import type { RegionChange } from '#simcore/program/machine';

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;
const MMU_MODULE = /(\w+)\s*=\s*scripting\.addModule\(\s*["'][^"']*\/mmu_armv8["']/;
const ASSIGNMENT = /^\s*(\w+)\.(vAddr|pAddr|size|attribute)\s*=\s*["']?([^"';\n]*)/gm;

export interface SysConfigMappings {
  mappings: RegionChange[];
  /** The instances whose range or attribute could not be read. */
  unread: string[];
}

/** The `mmu_armv8` instances of a SysConfig script, in order. The script is never run. */
export function mappingsIn(script: string): SysConfigMappings {
  const context = /--context\s+"([^"]*)"/.exec(script)?.[1];
  const text = script.replace(COMMENTS, '');
  const module = MMU_MODULE.exec(text)?.[1];
  const found: SysConfigMappings = { mappings: [], unread: [] };
  // The Arm cores of the same chip use this module too.
  if (module === undefined || (context !== undefined && !/^c7/i.test(context))) return found;

  const written = new Map(
    [...text.matchAll(ASSIGNMENT)].map(([, owner, key, value]) => [`${owner}.${key}`, value]),
  );
  for (const [, name] of text.matchAll(
    new RegExp(`(\\w+)\\s*=\\s*${module}\\.addInstance\\(`, 'g'),
  )) {
    const [address, physical] = ['vAddr', 'pAddr'].map((key) =>
      Number(written.get(`${name}.${key}`) ?? 0),
    );
    const bytes = Number(written.get(`${name}.size`));
    const attribute = written.get(`${name}.attribute`) ?? 'MAIR0';
    const cacheable = isCachedAttribute(Number(/^MAIR(\d)$/.exec(attribute)?.[1]));
    const isPlaced = [address, physical, bytes].every(
      (each) => Number.isSafeInteger(each) && each >= 0,
    );
    if (!isPlaced || cacheable === undefined) found.unread.push(name);
    if (isPlaced)
      found.mappings.push({
        kind: 'region',
        address,
        physical,
        bytes,
        cacheable: cacheable ?? true,
      });
  }
  return found;
}
