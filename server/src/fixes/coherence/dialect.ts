import type { Step } from '#simcore/coherence/control/steps';
import type { Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import type { CacheOperation } from '#simcore/program/machine';
import { documentedName } from '../../access/vendor/catalogue';
import type { Analysis } from '../../analysis/analysis';
import { biosOf } from '../../analysis/bios/read-bios';

/** An operation that a fix wants. `pointer` and `length` are C text. */
export interface Wanted {
  action: CacheOperation['action'];
  pointer: string;
  length: string;
  /** Where the range lies and how long it was in the run. */
  address: number;
  bytes: number;
  /** Whether L2 caches that memory. */
  inL2: boolean;
}

export interface Dialect {
  /** Matches the names of its functions. */
  names: RegExp;
  headers: string[];
  statements(wanted: Wanted, device: Device): string[];
  /** Makes L1P forget all it holds. */
  dropCode: string;
  /** Writes back and invalidates all the caches. */
  cleanAll: string;
}

const VERBS = { writeback: 'wb', invalidate: 'inv', 'writeback-invalidate': 'wbInv' };
/** What one block operation covers on every C66x. */
const MAX_BLOCK_BYTES = 4 * 65_408;

const CSL_2: Dialect = {
  names: /^CACHE_/,
  headers: ['csl_cache.h'],
  dropCode: 'CACHE_invAllL1p();',
  cleanAll: 'CACHE_wbInvAllL2(CACHE_WAIT);',
  statements({ action, pointer, length, inL2 }, { family }) {
    const exists = action === 'writeback' ? inL2 : family !== 'c621x';
    const verb = exists ? VERBS[action] : 'wbInv';
    return [`CACHE_${verb}${inL2 ? 'L2' : 'L1d'}((void *)${pointer}, ${length}, CACHE_WAIT);`];
  },
};

const KEYSTONE_CSL: Dialect = {
  names: /^CACHE_/,
  headers: ['ti/csl/csl_cacheAux.h'],
  dropCode: 'CACHE_invAllL1p(CACHE_WAIT);',
  cleanAll: 'CACHE_wbInvAllL2(CACHE_WAIT);',
  statements({ action, pointer, length, address, bytes }, device) {
    const level = memoryAt(device, address)?.region.kind === 'msmc' ? 'L1d' : 'L2';
    const call =
      bytes > MAX_BLOCK_BYTES
        ? `CACHE_${action === 'writeback' ? 'wb' : 'wbInv'}All${level}(CACHE_WAIT);`
        : `CACHE_${VERBS[action]}${level}((void *)${pointer}, ${length}, CACHE_WAIT);`;
    return action === 'writeback' || !device.prefetcher ? [call] : [call, DROP_PREFETCHED];
  },
};

/** The C64x+ parts have the same calls in another header. */
const CSL_3: Dialect = { ...KEYSTONE_CSL, headers: CSL_2.headers };

export const DROP_PREFETCHED = 'CSL_XMC_invalidatePrefetchBuffer();';
export const PREFETCH_HEADER = 'ti/csl/csl_xmcAux.h';

const SYS_BIOS: Dialect = {
  names: /^Cache_/,
  headers: ['ti/sysbios/hal/Cache.h'],
  dropCode: 'Cache_wbInvAll();',
  cleanAll: 'Cache_wbInvAll();',
  statements: ({ action, pointer, length }) => [
    `Cache_${VERBS[action]}((void *)${pointer}, ${length}, Cache_Type_ALL, TRUE);`,
  ],
};

const MCU_PLUS: Dialect = {
  names: /^CacheP_/,
  headers: ['kernel/dpl/CacheP.h'],
  dropCode: 'CacheP_wbInvAll(CacheP_TYPE_ALL);',
  cleanAll: 'CacheP_wbInvAll(CacheP_TYPE_ALL);',
  statements: ({ action, pointer, length }) => [
    `CacheP_${VERBS[action]}((void *)${pointer}, ${length}, CacheP_TYPE_ALL);`,
  ],
};

const PROCESSOR_SDK: Dialect = {
  names: /^CacheP_/,
  headers: ['ti/osal/CacheP.h'],
  // It has no global operations, but the CSL comes with it.
  dropCode: KEYSTONE_CSL.dropCode,
  cleanAll: KEYSTONE_CSL.cleanAll,
  statements: ({ action, pointer, length }) => [
    `CacheP_${action === 'invalidate' ? 'Inv' : VERBS[action]}((void *)${pointer}, ${length});`,
  ],
};

const DSP_BIOS: Dialect = {
  names: /^BCACHE_/,
  headers: ['bcache.h'],
  dropCode: 'BCACHE_wbInvAll();',
  cleanAll: 'BCACHE_wbInvAll();',
  statements: ({ action, pointer, length }) => [
    `BCACHE_${VERBS[action]}((void *)${pointer}, ${length}, TRUE);`,
  ],
};

const STARTERWARE: Dialect = {
  names: /^Cache(WB|Inv|Enable|Disable)/,
  headers: ['dspcache.h'],
  dropCode: 'CacheInvL1pAll();',
  cleanAll: 'CacheWBInvAll();',
  statements({ action, pointer, length }) {
    const verb = { writeback: 'WB', invalidate: 'Inv', 'writeback-invalidate': 'WBInv' }[action];
    return [`Cache${verb}((unsigned int)${pointer}, ${length});`];
  },
};

/** The library that the project already calls or includes, or else the usual one for its device and kernel. */
export function dialectOf({ link, project, sources }: Analysis, device: Device): Dialect {
  const isOlder = device.family === 'c621x' || device.family === 'c64x';
  const csl = isOlder ? CSL_2 : device.core === 'c64x+' ? CSL_3 : KEYSTONE_CSL;
  const { functions } = link.program;
  const called = [...functions.values()].flatMap(({ references }) =>
    references.map((id) => documentedName(functions.get(id)?.name ?? '')),
  );
  const uses = (dialect: Dialect): number =>
    called.filter((name) => dialect.names.test(name)).length;
  if (device.c7x) return uses(SYS_BIOS) > uses(MCU_PLUS) ? SYS_BIOS : MCU_PLUS;
  const included = link.program.units
    .flatMap(({ files, missingIncludes }) => [...files, ...missingIncludes.map(({ name }) => name)])
    .join('\n');
  const isMcuPlus = /kernel.dpl.CacheP\.h/.test(included) || called.includes('CacheP_inv');
  const dialects = [csl, SYS_BIOS, DSP_BIOS, STARTERWARE, isMcuPlus ? MCU_PLUS : PROCESSOR_SDK];
  const [favourite] = dialects.toSorted((a, b) => uses(b) - uses(a));
  if (uses(favourite) > 0) return favourite;
  const prepared = dialects.find(({ headers: [header] }) =>
    new RegExp(`\\b${header.slice(header.lastIndexOf('/') + 1)}$`, 'm').test(included),
  );
  if (prepared) return prepared;
  const kernel = biosOf(project, sources)?.kernel;
  if (kernel === 'SYS/BIOS' || /\bti.sysbios./.test(included)) return SYS_BIOS;
  if (kernel === 'DSP/BIOS' && !isOlder) return DSP_BIOS;
  return device.core === 'c674x' ? STARTERWARE : csl;
}

/** A call of a declared wrapper that takes just a pointer and a length, in either order. */
export function wrapperCall(
  { project, link }: Analysis,
  { action, pointer, length }: Wanted,
): string | undefined {
  // A write-back-invalidate does the work of either half.
  for (const does of [action, 'writeback-invalidate']) {
    for (const [name, steps] of Object.entries(project.settings.calls ?? {})) {
      const parameters = link.program.functions.get(name)?.type.parameters ?? [];
      const at = [0, 1].find((position) => steps.some((step) => takesRange(step, does, position)));
      if (at === undefined || parameters.length !== 2) continue;
      const address = `(${parameters[at].kind === 'integer' ? 'unsigned int' : 'void *'})${pointer}`;
      return `${name}(${(at === 0 ? [address, length] : [length, address]).join(', ')});`;
    }
  }
  return undefined;
}

function takesRange(step: Step, does: string, addressAt: number): boolean {
  const isRanged = step.does === does && 'address' in step && 'bytes' in step;
  return isRanged && step.address === addressAt && step.bytes === 1 - addressAt;
}
