import type { LinkOptions } from './link';

const COMMENT = /;.*|^\*.*/gm;

/**
 * The C names that an assembly file may refer to, such as the handlers in a vector table. Every
 * word counts, since `.cdecls` and macros bring names in without a `.ref`.
 */
export function assemblyReferences(text: string, abi: LinkOptions['abi']): string[] {
  const names = [...new Set(text.replace(COMMENT, '').match(/\b[a-z_]\w*/gi))];
  return abi === 'coff' ? names.map((name) => name.replace(/^_/, '')) : names;
}
