import type { Node } from 'web-tree-sitter';
import { fieldOf, partsOf, type ChunkReader } from './chunk-reader';
import { readAssignment } from './expressions';
import { readOperator, readProperties } from './properties';
import type {
  Assignment,
  InputSpecification,
  Name,
  OutputSection,
  SectionEntry,
  SectionGroup,
} from './script';

/** Reads the entries between a pair of braces. Assignments among them go to `assignments`. */
export function readEntries(
  reader: ChunkReader,
  list: Node,
  assignments: Assignment[],
): SectionEntry[] {
  const entries: (SectionEntry | undefined)[] = [];
  for (const node of partsOf(list)) {
    if (node.type === 'output_section') entries.push(readSection(reader, node));
    if (node.type === 'section_group') entries.push(readGroup(reader, node, assignments));
    const assignment = node.type === 'assignment' && readAssignment(reader, node);
    if (assignment) assignments.push(assignment);
  }
  return entries.filter((entry) => entry !== undefined);
}

function readGroup(
  reader: ChunkReader,
  node: Node,
  assignments: Assignment[],
): SectionGroup | undefined {
  const keyword = fieldOf(node, 'kind');
  const body = fieldOf(node, 'body');
  const name = fieldOf(node, 'name');
  if (!keyword || !body) {
    reader.report(keyword ?? node, "Expected '{' and a list of sections.");
    return undefined;
  }
  return {
    kind: keyword.type === 'UNION' ? 'union' : 'group',
    name: name && reader.name(name),
    keyword: reader.span(keyword),
    span: reader.span(node),
    body: reader.block(body),
    ...readProperties(reader, node),
    members: readEntries(reader, body, assignments),
  };
}

function readSection(reader: ChunkReader, node: Node): OutputSection | undefined {
  const name = fieldOf(node, 'name');
  const body = fieldOf(node, 'body');
  if (!name) return undefined;
  const section: OutputSection = {
    kind: 'section',
    name: reader.name(name),
    span: reader.span(node),
    body: body && reader.block(body),
    contents: [],
    ...readProperties(reader, node),
  };
  if (body) readContents(reader, body, section);
  return section;
}

function readContents(reader: ChunkReader, body: Node, section: OutputSection): void {
  for (const node of partsOf(body)) {
    if (node.type === 'input_specification') section.contents.push(readInput(reader, node));
    if (node.type === 'operator') section.operators.push(readOperator(reader, node));
    if (node.type === 'operator_list') readContents(reader, node, section);
    const assignment = node.type === 'assignment' && readAssignment(reader, node);
    if (assignment) section.contents.push(assignment);
  }
}

function readInput(reader: ChunkReader, node: Node): InputSpecification {
  const file = fieldOf(node, 'file');
  const parts = partsOf(node);
  const namesIn = (type: string): Name[] =>
    parts
      .filter((part) => part.type === type)
      .flatMap(partsOf)
      .map((pattern) => reader.name(pattern));
  return {
    kind: 'input',
    file: file && reader.name(file),
    library: parts.some((part) => part.type === 'library_flag'),
    members: namesIn('member_list'),
    sections: namesIn('section_list'),
    span: reader.span(node),
  };
}
