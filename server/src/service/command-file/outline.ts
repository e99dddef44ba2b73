import { hexAddress } from '../../analysis/wording';
import type {
  Allocation,
  Assignment,
  Block,
  MemoryRange,
  SectionEntry,
  Value,
} from '../../linker/script/script';
import type { Span } from '../../project/source';
import { textOf, type CommandFileContext } from './context';

export interface OutlineItem {
  kind: 'directive' | 'range' | 'group' | 'section' | 'symbol' | 'macro';
  name: string;
  detail: string;
  span: Span;
  /** Lies within `span`. */
  nameSpan: Span;
  children: OutlineItem[];
}

/** What `file` itself declares, in written order. */
export function outlineOf(context: CommandFileContext, file: string): OutlineItem[] {
  const { script } = context;
  const ranges = script.ranges.map((range) => rangeItem(context, range));
  const entries = script.sections.map((entry) => entryItem(context, entry));
  const directives = [
    ...script.memoryBlocks.map((block) => directiveItem('MEMORY', block, ranges)),
    ...script.sectionsBlocks.map((block) => directiveItem('SECTIONS', block, entries)),
  ];
  const symbols = script.assignments.flatMap((assignment) => symbolItems(context, assignment));
  const macros = script.macros.map(({ name, body, span }) => item('macro', name, body, span, span));

  const topLevel = [...directives];
  for (const loose of [...symbols, ...macros]) {
    (directives.find(({ span }) => holds(span, loose.span))?.children ?? topLevel).push(loose);
  }
  return tidy(topLevel, file);
}

/** Such as `> L2SRAM | DDR` or `load > FLASH, run > RAM`; empty where the rule names no place. */
export function describePlacement(context: CommandFileContext, entry: SectionEntry): string {
  const load = describeTarget(context, entry.load);
  const run = describeTarget(context, entry.run);
  if (!run) return load;
  return load ? `load ${load}, run ${run}` : `run ${run}`;
}

function describeTarget(context: CommandFileContext, allocation?: Allocation): string {
  if (!allocation?.targetSpan) return '';
  const { ranges, address, attributes, split } = allocation;
  const names = attributes ? `(${attributes})` : ranges.map(({ text }) => text).join(' | ');
  return `${split ? '>>' : '>'} ${address ? describeValue(context, address) : names}`;
}

/** In hexadecimal where it is known, else as written. */
export function describeValue({ sources }: CommandFileContext, value?: Value): string {
  if (!value) return '?';
  if (value.value !== undefined && value.value >= 0) return hexAddress(value.value);
  return textOf(sources, value.span).replace(/\s+/g, ' ');
}

function item(
  kind: OutlineItem['kind'],
  name: string,
  detail: string,
  span: Span,
  nameSpan: Span,
  children: OutlineItem[] = [],
): OutlineItem {
  return { kind, name, detail, span, nameSpan: holds(span, nameSpan) ? nameSpan : span, children };
}

function directiveItem(name: string, { span }: Block, candidates: OutlineItem[]): OutlineItem {
  const children = candidates.filter((child) => holds(span, child.span));
  return item('directive', name, '', span, { ...span, end: span.start + name.length }, children);
}

function rangeItem(context: CommandFileContext, range: MemoryRange): OutlineItem {
  const { name, span, origin, length, page } = range;
  const extent = `${describeValue(context, origin)}, length ${describeValue(context, length)}`;
  return item('range', name.text, page > 0 ? `${extent}, page ${page}` : extent, span, name.span);
}

function entryItem(context: CommandFileContext, entry: SectionEntry): OutlineItem {
  const detail = describePlacement(context, entry);
  if (entry.kind === 'section') {
    const symbols = entry.contents.flatMap((content) =>
      content.kind === 'assignment' ? symbolItems(context, content) : [],
    );
    return item('section', entry.name.text, detail, entry.span, entry.name.span, symbols);
  }
  const name = `${entry.kind.toUpperCase()} ${entry.name?.text ?? ''}`.trimEnd();
  const members = entry.members.map((member) => entryItem(context, member));
  return item('group', name, detail, entry.span, entry.keyword, members);
}

function symbolItems(context: CommandFileContext, assignment: Assignment): OutlineItem[] {
  const { target, value, span } = assignment;
  if (target.text === '.') return [];
  return [item('symbol', target.text, describeValue(context, value), span, target.span)];
}

function tidy(items: OutlineItem[], file: string): OutlineItem[] {
  return items
    .filter(({ name, span }) => span.file === file && name.trim() !== '')
    .map((kept) => ({ ...kept, children: tidy(kept.children, file) }))
    .sort((a, b) => a.span.start - b.span.start);
}

function holds(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}
