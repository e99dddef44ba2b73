import { folderOf, forwardSlashes } from '../project/paths';
import type { SourceFile } from '../project/source';
import type { PreprocessOptions } from './model';

export interface HeaderName {
  name: string;
  /** Written in quotes rather than angle brackets. */
  quoted: boolean;
}

export function parseHeaderName(written: string): HeaderName | undefined {
  const name = /^(?:"([^"]+)"|<([^>]+)>)/.exec(written)?.slice(1).join('');
  if (name === undefined) return undefined;
  return { name: forwardSlashes(name.trim()), quoted: written.startsWith('"') };
}

/** Searches as the compiler does, then asks the providers. */
export function findHeader(
  { name, quoted }: HeaderName,
  includer: string,
  { sources, includePaths = [], headerProviders = [], replacedHeader }: PreprocessOptions,
): SourceFile | undefined {
  const replacement = replacedHeader?.(name, includer);
  if (replacement) return replacement;
  for (const folder of quoted ? [folderOf(includer), ...includePaths] : includePaths) {
    const path = sources.resolve(folder, name);
    // A wrapper such as the project's own Math.h means the compiler's <math.h>, not itself.
    if (path === includer && !quoted) continue;
    const header = path === undefined ? undefined : sources.read(path);
    if (header) return header;
  }
  for (const provider of headerProviders) {
    const header = provider(name, includer);
    if (header) return header;
  }
  return undefined;
}
