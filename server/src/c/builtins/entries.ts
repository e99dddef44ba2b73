import type { CompilerTarget } from '../options';
import { fileEntry } from '../semantics/entries';
import { type Entry, Scope, SHARED_BUILTINS } from '../semantics/scope';
import { outline } from '../syntax/outline';
import { tokenizeDetached } from '../syntax/tokenize';
import { builtinDeclarations } from './declarations';

const entriesByCore = new Map<string, Map<string, Entry[]> | undefined>();

/** The built-in declarations by name. They come before every entry of a unit. */
export function builtinEntries(target: CompilerTarget): Map<string, Entry[]> | undefined {
  if (!entriesByCore.has(target.core)) {
    const index = new Scope();
    const items = outline(tokenizeDetached(builtinDeclarations(target), false));
    items.forEach((item, position) => {
      const entry = {
        item,
        scope: SHARED_BUILTINS,
        order: position - items.length,
        cLinkage: true,
      };
      fileEntry(entry, index, false);
    });
    entriesByCore.set(target.core, index.unread);
  }
  return entriesByCore.get(target.core);
}
