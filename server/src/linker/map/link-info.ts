import { XMLParser } from 'fast-xml-parser';
import type { MapContents, MapPiece, MapRange, MapSection } from './link-map';

type Element = Record<string, unknown>;

/** Sections that describe the program to tools and take no memory on the target. */
const TOOL_SECTION = /^(\.debug_|\.c6xabi\.attributes|\.TI\.(section|symbol)|\$build|xdc\.meta)/;

/** Reads the file that `--xml_link_info` writes. */
export function parseLinkInfo(xml: string): MapContents | undefined {
  const root = readRoot(xml);
  if (!root || (number(root, 'link_errors') ?? 0) > 0) return undefined;
  const areas = children(root, 'placement_map', 'memory_area');
  return {
    banner: text(root, 'banner'),
    ranges: areas.map(readRange),
    sections: readSections(root, areas),
    symbols: readSymbols(root),
  };
}

function readRoot(xml: string): Element | undefined {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
  });
  try {
    return children(parser.parse(xml) as Element, 'link_info').at(0);
  } catch {
    return undefined;
  }
}

function readRange(area: Element): MapRange {
  return {
    name: text(area, 'name'),
    page: number(area, 'page_id') ?? 0,
    origin: number(area, 'origin') ?? 0,
    length: number(area, 'length') ?? 0,
    used: number(area, 'used_space') ?? 0,
  };
}

/** A GROUP is a logical group of logical groups; only the innermost are output sections. */
function readSections(root: Element, areas: Element[]): MapSection[] {
  const groups = byId(children(root, 'logical_group_list', 'logical_group'));
  const components = byId(children(root, 'object_component_list', 'object_component'));
  const files = byId(children(root, 'input_file_list', 'input_file'));
  const pages = allocatedPages(areas, groups);
  const sections: MapSection[] = [];
  for (const [id, group] of groups) {
    const isContainer = children(group, 'contents', 'logical_group_ref').length > 0;
    const page = areas.length > 0 ? pages.get(id) : 0;
    if (isContainer || page === undefined || TOOL_SECTION.test(text(group, 'name'))) continue;
    const section = readSection(group, page);
    section.pieces = children(group, 'contents', 'object_component_ref')
      .map((reference) => components.get(text(reference, 'idref')))
      .filter(isElement)
      .map((component) => readPiece(component, files))
      .filter((piece) => piece.size > 0 && holds(section, piece));
    sections.push(section);
  }
  return sections;
}

function holds(section: MapSection, piece: MapPiece): boolean {
  const offset = piece.address - section.address;
  return offset >= 0 && offset + piece.size <= section.size;
}

function allocatedPages(areas: Element[], groups: Map<string, Element>): Map<string, number> {
  const pages = new Map<string, number>();
  for (const area of areas) {
    for (const reference of children(
      area,
      'usage_details',
      'allocated_space',
      'logical_group_ref',
    )) {
      pages.set(text(reference, 'idref'), number(area, 'page_id') ?? 0);
    }
  }
  // A Map's iterator also visits what is added on the way, so this reaches nested groups.
  for (const [id, page] of pages) {
    for (const member of children(groups.get(id) ?? {}, 'contents', 'logical_group_ref')) {
      pages.set(text(member, 'idref'), page);
    }
  }
  return pages;
}

function readSection(group: Element, page: number): MapSection {
  const loadAddress = number(group, 'load_address');
  const address = number(group, 'run_address') ?? loadAddress ?? 0;
  return {
    name: text(group, 'name'),
    page,
    address,
    loadAddress: loadAddress === address ? undefined : loadAddress,
    size: number(group, 'size') ?? 0,
    initialized: loadAddress !== undefined,
    pieces: [],
  };
}

function readPiece(component: Element, files: Map<string, Element>): MapPiece {
  const reference = children(component, 'input_file_ref').at(0) ?? {};
  const file = files.get(text(reference, 'idref')) ?? {};
  const name = text(component, 'name');
  const object = text(file, 'name');
  const generated = name.startsWith('.common:') || /^(<|&lt;)/.test(object);
  const piece = {
    name,
    object: generated ? '' : object,
    address: number(component, 'run_address') ?? number(component, 'load_address') ?? 0,
    size: number(component, 'size') ?? 0,
  };
  const inArchive = !generated && text(file, 'kind') === 'archive';
  return inArchive ? { ...piece, library: text(file, 'file') } : piece;
}

function readSymbols(root: Element): Map<string, number> {
  const symbols = new Map<string, number>();
  for (const symbol of children(root, 'symbol_table', 'symbol')) {
    const value = number(symbol, 'value');
    if (value !== undefined) symbols.set(text(symbol, 'name'), value);
  }
  return symbols;
}

function children(parent: Element, ...path: string[]): Element[] {
  let level: Element[] = [parent];
  for (const name of path) level = level.flatMap((element) => element[name]).filter(isElement);
  return level;
}

function isElement(value: unknown): value is Element {
  return typeof value === 'object' && value !== null;
}

function byId(elements: Element[]): Map<string, Element> {
  return new Map(elements.map((element) => [text(element, 'id'), element]));
}

function text(element: Element, name: string): string {
  const value = element[name];
  return typeof value === 'string' ? value : '';
}

function number(element: Element, name: string): number | undefined {
  const written = text(element, name);
  return /^(0x[\da-f]{1,16}|\d{1,20})$/i.test(written) ? Number(written) : undefined;
}
