import { MAR_REGISTERS, SIZE_REGISTERS } from '#simcore/coherence/control/register-map';
import { MAR_BYTES } from '#simcore/devices/cache-setup';
import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../analysis/analysis';
import { byteSize, hexAddress, KILOBYTE } from '../../analysis/wording';
import type { Span, TextEdit } from '../../project/source';
import { textAt } from '../linking/script-edits';
import { fileText, linesBefore } from '../text/lines';
import { mentions } from '../text/names';

const REGISTER_BYTES = 4;
const CACHEABLE = 1;
const PREFETCHABLE = 8;
/** On every family this mode makes as much of L2 cache as can be. */
const LARGEST_MODE = 7;

/** How each library makes the 16 MB at an address cacheable. */
const CACHING_CALLS: Record<string, (origin: number, device: Device) => string | undefined> = {
  CACHE_enableCaching: (origin, { family }) =>
    family === 'c66x' ? String(origin / MAR_BYTES) : undefined,
  CacheEnableMAR: (origin) => `${hexAddress(origin)}, ${hexAddress(MAR_BYTES)}`,
  Cache_setMar: (origin) =>
    `(void *)${hexAddress(origin)}, ${hexAddress(MAR_BYTES)}, Cache_Mar_ENABLE`,
  BCACHE_setMar: (origin) =>
    `(void *)${hexAddress(origin)}, ${hexAddress(MAR_BYTES)}, BCACHE_MAR_ENABLE`,
};

/** A library call where the file of `main` has one at hand, and else a write to the register. */
export interface SetUp {
  calls: string[];
  writes: string[];
}

export function cachingOf(analysis: Analysis, device: Device, origin: number): SetUp {
  for (const [name, argumentsFor] of Object.entries(CACHING_CALLS)) {
    const written = argumentsFor(origin, device);
    if (written !== undefined && isAtHand(analysis, name, written))
      return { calls: [`${name}(${written});`], writes: [] };
  }
  const number = origin / MAR_BYTES;
  const value = CACHEABLE | (device.prefetcher ? PREFETCHABLE : 0);
  const comment = `cache 16 MB from ${hexAddress(origin)}`;
  return {
    calls: [],
    writes: [
      `${register(MAR_REGISTERS.origin + REGISTER_BYTES * number)} = ${value}; /* MAR: ${comment} */`,
    ],
  };
}

export function levelTwoCacheOf(analysis: Analysis, device: Device, bytes: number): SetUp {
  const size = `CACHE_${bytes / KILOBYTE}KCACHE`;
  if (device.family === 'c66x' && isAtHand(analysis, 'CACHE_setL2Size', size))
    return { calls: [`CACHE_setL2Size(${size});`], writes: [] };
  const { sizes } = device.l2;
  const mode = bytes === sizes.at(-1) ? LARGEST_MODE : sizes.indexOf(bytes);
  const [address] = [...SIZE_REGISTERS].find(([, level]) => level === 'l2') ?? [0];
  const writes = [
    `${register(address)} = ${mode}; /* L2: ${byteSize(bytes)} of cache */`,
    `(void)${register(address)}; /* waits for the change */`,
  ];
  return { calls: [], writes };
}

/** After the declarations of `main`. Register writes are guarded, as such code is often tested on a PC too. */
export function atStartOfMain({ link, sources }: Analysis, steps: readonly SetUp[]): TextEdit[] {
  const body = link.program.functions.get('main')?.body;
  const first =
    body?.kind === 'block'
      ? body.body.find(({ kind }) => kind !== 'declare' && kind !== 'assume')
      : undefined;
  if (!body || !first || !textAt(sources, body.span).startsWith('{')) return [];
  const writes = steps.flatMap((step) => step.writes);
  const lines = [
    ...steps.flatMap((step) => step.calls),
    ...(writes.length > 0 ? ['#ifdef _TMS320C6X', ...writes, '#endif'] : []),
  ];
  const edit = linesBefore(
    sources,
    withPragmasAbove(fileText(sources, first.span.file), first.span),
    lines,
  );
  return [{ ...edit, text: edit.text.replace(/^[ \t]+#/gm, '#') }];
}

/** A loop's pragmas must stay next to it, and a conditional around the statement must not take ours in. */
function withPragmasAbove(text: string, span: Span): Span {
  const directives = /(?<=\n)(?:[ \t]*#[ \t]*(?:pragma|if).*\r?\n\s*)+$/.exec(
    text.slice(0, span.start),
  );
  return directives ? { ...span, start: directives.index + directives[0].indexOf('#') } : span;
}

/** Whether the call and the names in its arguments compile with no new include. */
function isAtHand({ link, sources }: Analysis, name: string, written: string): boolean {
  const main = link.program.functions.get('main');
  const unit = link.program.units.find(({ file }) => file === main?.file);
  const texts = unit?.files.map((file) => fileText(sources, file)) ?? [];
  const isCalled = link.program.units.some(({ functions }) =>
    functions.some(({ references }) => references.includes(name)),
  );
  const constants = written.match(/\b[A-Z]\w+/g) ?? [];
  const isKnown = (word: string): boolean => texts.some((text) => mentions(text, word));
  const lacksHeader = unit?.missingIncludes.some((include) => /cache/i.test(include.name)) ?? false;
  return isCalled && isKnown(name) && (lacksHeader || constants.every(isKnown));
}

function register(address: number): string {
  return `*(volatile unsigned int *)${hexAddress(address)}`;
}
