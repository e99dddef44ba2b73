import { hexAddress, listed, percent } from '../../analysis/wording';
import type { RangeUse } from '../../linker/placement/layout';
import { allEntries, outputSections, type MemoryRange } from '../../linker/script/script';
import { code, md, paragraphs, table, type Markdown } from '../markdown';
import type { CommandFileContext } from './context';
import { allocationsOf, rangeOn } from './occurrences';
import { describeValue } from './outline';
import { describeSize, largestRows, useOf } from './sizes';

const MOST_RULES_LISTED = 20;

export function describeRange(context: CommandFileContext, range: MemoryRange): Markdown {
  const use = useOf(context, range);
  const contents = use && use.used > 0 ? describeUse(context, use) : describeRules(context, range);
  return paragraphs(md`Memory range ${code(range.name.text)}: ${extent(context, range)}`, contents);
}

function extent(context: CommandFileContext, range: MemoryRange): string {
  const origin = range.origin?.value;
  const length = range.length?.value;
  const addresses =
    origin !== undefined && length !== undefined && origin >= 0 && length > 0
      ? `${hexAddress(origin)} to ${hexAddress(origin + length - 1)}, ${describeSize(context, length)}`
      : `origin ${describeValue(context, range.origin)}, length ${describeValue(context, range.length)}`;
  const page = range.page > 0 && `page ${range.page}`;
  return [addresses, range.attributes, page].filter(Boolean).join(', ');
}

function describeUse(context: CommandFileContext, use: RangeUse): Markdown {
  const size = (amount: number): string => describeSize(context, amount);
  const sections = context.layout?.sections.filter(({ memory }) => memory === use.name) ?? [];
  const { shown, note } = largestRows(sections, 'section');
  const rows = shown.map((section) => [
    code(section.name),
    `${section.baseKnown ? '' : '≈ '}${hexAddress(section.address)}`,
    `${section.sizeEstimated ? '≈ ' : ''}${size(section.size)}`,
  ]);
  const free = size(Math.max(use.length - use.used, 0));
  const estimated = sections.some(({ sizeEstimated, baseKnown }) => sizeEstimated || !baseKnown);
  return paragraphs(
    `${size(use.used)} used (${percent(use.used, use.length)}), ${free} free; ` +
      `the largest gap is ${size(use.largestGap)}.`,
    rows.length > 0 ? table(['Section', 'Address', 'Size'], rows) : undefined,
    note,
    estimated ? '≈ rests on estimated code or library sizes. A map file gives the real ones.' : '',
  );
}

/** With no layout, or nothing in it, the rules still say what the range is for. */
function describeRules({ script }: CommandFileContext, range: MemoryRange): string {
  if (script.sections.length === 0) return '';
  const entries = allEntries(script.sections).filter((entry) =>
    allocationsOf(entry).some(({ ranges, page }) =>
      ranges.some(({ text }) => rangeOn(script, text, page?.value) === range),
    ),
  );
  const names = new Set(outputSections(entries).map(({ name }) => name.text));
  if (names.size === 0) return 'No rule of SECTIONS names it.';
  return `Takes ${listed([...names], MOST_RULES_LISTED)}.`;
}
