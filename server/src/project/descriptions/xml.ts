import { XMLParser, XMLValidator, type X2jOptions } from 'fast-xml-parser';
import { InputError } from '../errors';
import { oncePerFile } from '../walk';

export interface XmlElement {
  name: string;
  attributes: Partial<Record<string, string>>;
  children: XmlElement[];
  text: string;
}

type ParsedNode = Record<string, unknown>;

const ENTITIES: Record<string, string> = { quot: '"', apos: "'", amp: '&', lt: '<', gt: '>' };

// Entities are decoded here so that a document cannot declare its own.
const OPTIONS: X2jOptions = {
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  processEntities: false,
  attributeValueProcessor: (_, value) => decodeEntities(value),
  tagValueProcessor: (_, value) => decodeEntities(value),
};

/** Returns the document node. Throws an InputError for text that is not well-formed. */
function parseXml(text: string): XmlElement {
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true) throw new InputError(`line ${verdict.err.line}: ${verdict.err.msg}`);
  try {
    return toElement({ document: new XMLParser(OPTIONS).parse(text) });
  } catch (error) {
    throw new InputError(error instanceof Error ? error.message : String(error));
  }
}

/** As `parseXml`. The editor looks at a project again after every edit. */
export const xmlAt = oncePerFile(({ text }) => parseXml(text));

export function descendants(element: XmlElement, name: string): XmlElement[] {
  return element.children.flatMap((child) => [
    ...(child.name === name ? [child] : []),
    ...descendants(child, name),
  ]);
}

export function childText(element: XmlElement, name: string): string | undefined {
  return element.children.find((child) => child.name === name)?.text;
}

function toElement(node: ParsedNode): XmlElement {
  const name = Object.keys(node).find((key) => key !== ':@') ?? '';
  const content = Array.isArray(node[name]) ? (node[name] as ParsedNode[]) : [];
  return {
    name,
    attributes: (node[':@'] ?? {}) as XmlElement['attributes'],
    children: content.filter((child) => !('#text' in child)).map(toElement),
    text: content.map((child) => child['#text'] ?? '').join(''),
  };
}

function decodeEntities(text: string): string {
  return text.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (whole, code?: string, name = '') =>
    code ? String.fromCharCode(Number(`0${code}`)) : (ENTITIES[name] ?? whole),
  );
}
