import { byteSize, count, counted } from '../../analysis/wording';
import type { RangeUse } from '../../linker/placement/layout';
import type { MemoryRange } from '../../linker/script/script';
import type { CommandFileContext } from './context';

const WORD_ADDRESSED = /^(C2000|C28|C5400|C54)/i;

/** Only word-addressed families need pages, so a file with pages gets no unit unless it is known. */
export function describeSize(context: CommandFileContext, size: number): string {
  const { family, device, script } = context;
  if (family !== undefined && WORD_ADDRESSED.test(family)) return counted(size, 'word');
  const unitUnknown = !family && !device && script.ranges.some(({ page }) => page > 0);
  return unitUnknown ? count(size) : byteSize(size);
}

export function useOf({ layout }: CommandFileContext, range: MemoryRange): RangeUse | undefined {
  return layout?.ranges.find(({ name, page }) => name === range.name.text && page === range.page);
}

/** A longer table makes a hover scroll. */
const MAX_ROWS = 12;

/** The largest items in their given order, and a note on the rest. */
export function largestRows<Item extends { size: number }>(
  items: Item[],
  noun: string,
): { shown: Item[]; note?: string } {
  const largest = new Set(items.toSorted((a, b) => b.size - a.size).slice(0, MAX_ROWS));
  const hidden = items.length - largest.size;
  return {
    shown: items.filter((item) => largest.has(item)),
    note: hidden > 0 ? `And ${counted(hidden, `smaller ${noun}`)}.` : undefined,
  };
}
