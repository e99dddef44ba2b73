import type { LinkOptions } from './link';

const DIRECTIVE = /^[ \t]*\.(?:ref|global|globl)[ \t]+([^;\r\n]+)/gim;

/** The C names that an assembly file shares with others, such as the handlers in a vector table. */
export function assemblyReferences(text: string, abi: LinkOptions['abi']): string[] {
  const names = [...text.matchAll(DIRECTIVE)].flatMap(([, list]) => list.match(/[\w$]+/g) ?? []);
  return abi === 'coff' ? names.map((name) => name.replace(/^_/, '')) : names;
}
