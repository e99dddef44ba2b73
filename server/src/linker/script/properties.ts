import type { Node } from 'web-tree-sitter';
import { calleeOf, fieldOf, partsOf, type ChunkReader } from './chunk-reader';
import { readSetting, readValue, withoutParentheses } from './expressions';
import { RANGE_ATTRIBUTES } from './memory';
import type { Allocation, SectionOperator, SectionProperties } from './script';

export const SECTION_TYPES = ['DSECT', 'COPY', 'NOLOAD', 'NOINIT', 'VECT_INIT'];

/** These may stand in for a target, as in `load = align(32)`. */
const ALIGNMENTS = ['align', 'padded_align', 'block'];

/** What follows `run` describes the run address; all else, the load address. */
interface Draft extends SectionProperties {
  phase: 'load' | 'run';
}

/** The properties of an output section, group or union, before and after its braces. */
export function readProperties(reader: ChunkReader, entry: Node): SectionProperties {
  const draft: Draft = { phase: 'load', operators: [] };
  for (const node of partsOf(entry)) readProperty(reader, node, draft);

  const { load, run, type, fill, operators } = draft;
  const runOnly = run !== undefined && !hasTarget(load);
  const places = runOnly ? { load: undefined, run: { ...load, ...run } } : { load, run };
  return { ...places, type, fill, operators };
}

export function readOperator(reader: ChunkReader, node: Node): SectionOperator {
  const name = calleeOf(node);
  const symbol = fieldOf(node, 'symbol');
  if (!symbol) reader.report(node, `Expected a symbol name in '${node.text}'.`);
  return { name, symbol: symbol && reader.name(symbol), span: reader.span(node) };
}

function readProperty(reader: ChunkReader, node: Node, draft: Draft): void {
  switch (node.type) {
    case 'placement':
      return readPlacement(reader, node, draft);
    case 'alternative':
      return readAlternative(reader, node, allocationOf(draft));
    case 'address':
      return readTarget(reader, node.firstNamedChild ?? node, allocationOf(draft));
    case 'padded_align':
      return readPaddedAlign(reader, node, allocationOf(draft));
    case 'high':
      allocationOf(draft).high = true;
      break;
    case 'page':
    case 'align':
    case 'block':
      allocationOf(draft)[node.type] = readSetting(reader, node);
      break;
    case 'fill':
      draft.fill = readSetting(reader, node);
      break;
    case 'section_type':
      draft.type = readType(reader, node);
      break;
    case 'operator':
      draft.operators.push(readOperator(reader, node));
      break;
  }
}

function allocationOf(draft: Draft): Allocation {
  return (draft[draft.phase] ??= { ranges: [], split: false, high: false });
}

function hasTarget(allocation?: Allocation): boolean {
  return allocation?.targetSpan !== undefined;
}

function readPlacement(reader: ChunkReader, node: Node, draft: Draft): void {
  const phase = fieldOf(node, 'phase');
  if (phase) draft.phase = phase.type === 'RUN' ? 'run' : 'load';
  else if (hasTarget(draft.run)) draft.phase = 'load';

  const allocation = allocationOf(draft);
  const operator = fieldOf(node, 'operator');
  const target = fieldOf(node, 'target');
  if (target) {
    if (operator) allocation.operatorSpan = reader.span(operator);
    allocation.split = operator?.type === '>>';
    readTarget(reader, target, allocation);
  } else if (operator && !ALIGNMENTS.includes(node.nextSibling?.type ?? '')) {
    reader.report(node, `Expected a memory range or an address after '${node.text}'.`);
  }
}

function readTarget(reader: ChunkReader, node: Node, allocation: Allocation): void {
  if (node.type === 'high') {
    allocation.high = true;
    return;
  }
  allocation.targetSpan = reader.span(node);
  const inner = withoutParentheses(node);
  if (inner.type !== 'identifier' && inner.type !== 'string') {
    allocation.address = readValue(reader, node);
  } else if (node.type === 'parenthesized_expression' && RANGE_ATTRIBUTES.test(inner.text)) {
    allocation.attributes = inner.text.toUpperCase();
  } else {
    allocation.ranges.push(reader.name(inner));
  }
}

function readAlternative(reader: ChunkReader, node: Node, allocation: Allocation): void {
  const target = fieldOf(node, 'target');
  if (!target) return reader.report(node, "Expected a memory range after '|'.");
  if (!allocation.targetSpan) return reader.report(node, "Expected '> RANGE' before '|'.");
  const { file, end } = reader.span(target);
  allocation.ranges.push(reader.name(target));
  if (file === allocation.targetSpan.file)
    allocation.targetSpan = { ...allocation.targetSpan, end };
}

function readPaddedAlign(reader: ChunkReader, node: Node, allocation: Allocation): void {
  const value = fieldOf(node, 'value');
  if (value && /^power2$/i.test(withoutParentheses(value).text)) allocation.padToPowerOfTwo = true;
  else allocation.palign = readSetting(reader, node);
}

function readType(reader: ChunkReader, node: Node): string | undefined {
  const type = fieldOf(node, 'value')?.text.toUpperCase() ?? '';
  if (SECTION_TYPES.includes(type)) return type;
  reader.report(node, `Expected a section type: ${SECTION_TYPES.join(', ')}.`);
  return undefined;
}
