import type { Node } from 'web-tree-sitter';
import { fieldOf, partsOf, type ChunkReader } from './chunk-reader';
import { readSetting } from './expressions';
import { parseNumber } from './numbers';
import type { MemoryRange, Value } from './script';

export const RANGE_ATTRIBUTES = /^[RWXI]+$/i;

export function readRanges(reader: ChunkReader, directive: Node): MemoryRange[] {
  const ranges: MemoryRange[] = [];
  let page = 0;
  for (const node of partsOf(directive)) {
    if (node.type === 'page_label') page = parseNumber(fieldOf(node, 'number')?.text ?? '') ?? 0;
    else ranges.push(...readEntry(reader, node, page));
  }
  return ranges;
}

function readEntry(reader: ChunkReader, node: Node, page: number, length?: Value): MemoryRange[] {
  if (node.type === 'memory_range') return readRange(reader, node, page, length);
  if (node.type !== 'range_group') return [];
  const parts = partsOf(node);
  const setting = parts.find((part) => part.type === 'length');
  const sharedLength = setting ? readSetting(reader, setting) : length;
  return parts.flatMap((part) => readEntry(reader, part, page, sharedLength));
}

function readRange(reader: ChunkReader, node: Node, page: number, length?: Value): MemoryRange[] {
  const name = fieldOf(node, 'name');
  if (!name || reader.characterAfter(name) === '=') return [];
  if (reader.lacksHeaders && node.childCount === 1) return [];

  const range: MemoryRange = { name: reader.name(name), span: reader.span(node), page, length };
  range.attributes = readAttributes(reader, node);
  for (const part of partsOf(node)) {
    const { type } = part;
    if (type !== 'origin' && type !== 'length' && type !== 'fill') continue;
    if (range[type] && range[type] !== length) {
      reader.report(part, `${range.name.text} has a second ${type}. Is a range name missing?`);
    } else {
      range[type] = readSetting(reader, part);
    }
  }

  const lacking = (['origin', 'length'] as const).filter((property) => !range[property]);
  if (lacking.length > 0) reader.report(name, `${range.name.text} has no ${lacking.join(' or ')}.`);
  return [range];
}

function readAttributes(reader: ChunkReader, range: Node): string | undefined {
  const attributes = fieldOf(range, 'attributes');
  if (!attributes) return undefined;
  if (RANGE_ATTRIBUTES.test(attributes.text)) return attributes.text.toUpperCase();
  reader.report(attributes, 'The attributes of a memory range are the letters R, W, X and I.');
  return undefined;
}
