import { alignUp } from '#simcore/program/arithmetic';
import type { Extent, KernelHeap } from '#simcore/program/run';
import { rangeNamed, SYNONYMS, type Range } from '../../linker/placement/ranges';
import { outputSections } from '../../linker/script/script';
import type { Analysis } from '../analysis';
import type { HeapSetting } from './configuration';
import { biosOf } from './read-bios';

/** For a heap whose size the script computes. */
const ASSUMED_BYTES = 2 ** 24;
/** Clear of the last line of the section before, since the heap's real neighbours are not known. */
const CLEARANCE = 256;

type Linked = Pick<Analysis, 'project' | 'sources' | 'layout' | 'link'>;

/**
 * The kernel's heaps whose memory is known, each in the roomiest gap of that memory. Their
 * buffers are in generated code, so the layout has no place for them.
 */
export function kernelHeapsOf(analysis: Linked): KernelHeap[] {
  const { project, sources, layout } = analysis;
  const { named = new Map<string, HeapSetting>(), standard } =
    biosOf(project, sources)?.heaps ?? {};
  // A map shows a heap's own section as taken.
  const settings = new Set([...(standard ? [standard] : []), ...named.values()]);
  const own = [...settings].map(({ section }) => section);
  const taken: Extent[] = layout.sections.filter(
    ({ baseName, pieces }) =>
      !own.includes(baseName) || pieces.some(({ symbols }) => symbols.length > 0),
  );
  taken.push(layout.heap);
  return [...settings].flatMap((setting) => {
    const range = memoryOf(analysis, setting);
    const gap = range && roomiestGap(range, taken);
    if (!gap) return [];
    const extent = { ...gap, size: Math.min(setting.bytes ?? ASSUMED_BYTES, gap.size) };
    taken.push(extent);
    const names = [...named].filter(([, each]) => each === setting).map(([name]) => name);
    return { ...extent, names, isDefault: setting === standard, alignment: setting.alignment ?? 0 };
  });
}

/** A command file's rule is what the linker sees; it is generated from the script's. */
function memoryOf({ layout, link }: Linked, { section, memory }: HeapSetting): Range | undefined {
  const rule = outputSections(link.script.sections).find(({ name }) => name.text === section);
  const choices = (rule?.run ?? rule?.load)?.ranges.map(({ text }) => text) ?? [];
  const linked = layout.sections.find(
    ({ baseName, span }) => baseName === section && (span ?? layout.map),
  );
  const name = linked?.memory ?? (choices.length === 1 ? choices[0] : memory);
  const ranges = layout.ranges.map(({ name, page, origin, length, span }) => ({
    ...{ name, page, attributes: 'RWXI', start: origin, end: origin + length },
    synonyms: span ? undefined : SYNONYMS.find(([pattern]) => pattern.test(name))?.[1],
  }));
  if (name === undefined) return undefined;
  return rangeNamed(ranges, name) ?? ranges.find(({ synonyms }) => synonyms?.test(name));
}

function roomiestGap({ start, end }: Range, taken: Extent[]): Extent | undefined {
  const inside = taken
    .filter(({ address, size }) => address < end && address + size > start)
    .sort((left, right) => left.address - right.address);
  let best: Extent | undefined;
  let free = start;
  for (const next of [...inside, { address: end, size: 0 }]) {
    const address = alignUp(free + CLEARANCE, CLEARANCE);
    const size = next.address - address;
    if (size > (best?.size ?? 0)) best = { address, size };
    free = Math.max(free, next.address + next.size);
  }
  return best;
}
