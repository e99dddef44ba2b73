import type { SourceFile } from '../../project/source';
import { parseLinkInfo } from './link-info';
import type { LinkMap } from './link-map';
import { parseTextMap } from './text-map';

const parsed = new WeakMap<SourceFile, LinkMap | undefined>();

/**
 * Reads a `.map` or a `_linkInfo.xml`. Gives nothing for a file that TI's linker did not write, or
 * that records no finished link. The same file gives the same object.
 */
export function parseMap(file: SourceFile): LinkMap | undefined {
  if (!parsed.has(file)) parsed.set(file, parse(file));
  return parsed.get(file);
}

function parse(file: SourceFile): LinkMap | undefined {
  const isXml = file.text.trimStart().startsWith('<');
  const contents = isXml ? parseLinkInfo(file.text) : parseTextMap(file.text);
  if (!contents?.sections.some((section) => section.size > 0)) return undefined;
  const { banner, ranges, sections, symbols } = contents;
  for (const section of sections) section.pieces.sort((a, b) => a.address - b.address);
  return {
    file: file.path,
    version: /\b(?:v|Version )(\d+(?:\.\d+)+)/.exec(banner)?.[1],
    family: /^\S+/.exec(banner)?.[0],
    abi: abiOf(banner, symbols),
    ranges,
    sections,
    symbols,
  };
}

function abiOf(banner: string, symbols: Map<string, number>): LinkMap['abi'] {
  if (symbols.has('__TI_STACK_END') || symbols.has('__TI_STACK_SIZE')) return 'eabi';
  const coffNames = ['__STACK_END', '__STACK_SIZE', '_main', '$bss'];
  return banner.includes('COFF') || coffNames.some((name) => symbols.has(name)) ? 'coff' : 'eabi';
}
