import { contains, type AddressRange } from '#simcore/devices/device';
import type { Analysis } from '../../analysis/analysis';
import { hexAddress } from '../../analysis/wording';
import type { CProgram, SymbolId } from '../../c/model';
import { fileText } from '../text/lines';
import { occurrences } from '../text/names';
import { exposureTrusting, type Exposure } from './exposure';
import { usesOnlyTheCpu } from './library';
import { OUTSIDE, type Storage } from './pointer-flow';
import { oncePer } from './syntax';
import { unreadMention } from './unread-text';

const MULTICORE_WORDS =
  /\b(DNUM|CSL_CHIP_DNUM|CSL_chipReadDNUM|MultiProc_\w+|Ipc_\w+|omp_\w+|platform_get_coreid)\b|#\s*pragma\s+omp\b/;

/** The word, or the address of a control register. */
const DMA_IN_ASSEMBLY = /dma|\b(0x)?0?[12][\da-f]{6}h?\b/i;
/** Where a library's own buffers go. */
const LIBRARY_DATA = ['.far', '.fardata', '.bss', '.sysmem'];
const DRIVER = /dma|^DAT_|FVID|emac|usb|srio|pcie|mmcsd|vpif|^upp|^NC_|RTDX|codec|aic\d/i;

/** Whether other cores run this program too, or work with it. */
export const usesSeveralCores = oncePer(({ project, sources }: Analysis): boolean => {
  const texts = project.sourceFiles.map((file) => fileText(sources, file));
  return project.settings.cores !== undefined || texts.some((text) => MULTICORE_WORDS.test(text));
});

/** An assembly kernel of the project only loads and stores, unless some assembly shows signs of DMA. */
const dmaExposureOf = oncePer(({ project, sources, link }: Analysis): Exposure => {
  const texts = project.assemblyFiles.map((file) => fileText(sources, file));
  const kernels = texts.some((text) => DMA_IN_ASSEMBLY.test(text)) ? [] : texts;
  const defines = (text: string, name: string): boolean =>
    occurrences(text, name).some((at) => at === 0 || text[at - 1] === '\n');
  const isKernel = (name: string): boolean => kernels.some((text) => defines(text, name));
  return exposureTrusting(link.program, (name) => usesOnlyTheCpu(name) || isKernel(name));
});

/**
 * A clause on how DMA or another core may reach a symbol. Its memory and cacheability then decide
 * what they see, so neither may change.
 */
export function sharingOf(analysis: Analysis, id: SymbolId): string | undefined {
  const { program } = analysis.link;
  const object = program.objects.get(id);
  if (!object) return undefined;
  if (object.volatile) return `${object.name} is volatile`;
  if (usesSeveralCores(analysis) && !object.const) return `other cores may use ${object.name}`;
  const how = dmaExposureOf(analysis).escapes.get(id) ?? unreadMention(analysis, object);
  return how && `DMA may use ${object.name}, as ${how}`;
}

/** The same for all that lies in a range: symbols, the stack, the heap and fixed addresses. */
export function sharingWithin(analysis: Analysis, range: AddressRange): string | undefined {
  const { layout, link } = analysis;
  const { escapes, fixedAddresses } = dmaExposureOf(analysis);
  const overlaps = ({ address, size }: { address: number; size: number }): boolean =>
    address < range.origin + range.length && range.origin < address + size;
  const fixed = fixedAddresses.find((address) => contains(range, address));
  if (fixed !== undefined) return `the program uses the fixed address ${hexAddress(fixed)}`;
  const shared = [...layout.symbols.values()]
    .filter(
      (symbol) => symbol.status === 'linked' && overlaps(symbol) && !isText(analysis, symbol.id),
    )
    .map(({ id }) => sharingOf(analysis, id))
    .find(Boolean);
  if (shared !== undefined) return shared;
  const dynamic = [...escapes].find(([storage]) => {
    const extent = isHeapBlock(storage) ? layout.heap : layout.stack;
    return typeof storage === 'object' && overlaps(extent);
  });
  if (dynamic)
    return `DMA may use a buffer on the ${isHeapBlock(dynamic[0]) ? 'heap' : 'stack'}, as ${dynamic[1]}`;
  const driver = driverOf(link.program);
  const holdsLibraryData = layout.sections.some(
    (section) => LIBRARY_DATA.includes(section.baseName) && overlaps(section),
  );
  if (driver !== undefined && holdsLibraryData)
    return `${driver} has no source, and may use DMA on data of its own there`;
  const isDynamic = overlaps(layout.heap) || overlaps(layout.stack);
  return isDynamic && usesSeveralCores(analysis) ? 'several cores run the program' : undefined;
}

/** A routine that the program calls, that has no source, and whose name suggests that it moves data. */
const driverOf = oncePer(({ functions }: CProgram): string | undefined => {
  const called = [...functions.values()].flatMap(({ references }) => references);
  return called.find((id) => DRIVER.test(id) && functions.has(id) && !functions.get(id)?.body);
});

function isHeapBlock(storage: Storage): boolean {
  return storage !== OUTSIDE && typeof storage === 'object' && 'callee' in storage;
}

/** Nobody writes a string literal, so every master sees the same. */
function isText({ link }: Analysis, id: SymbolId): boolean {
  return link.program.objects.get(id)?.literal ?? false;
}
