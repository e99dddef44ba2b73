import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Language, Parser } from 'web-tree-sitter';

export type Grammar = 'c' | 'cpp' | 'linker';

const RUNTIME = 'web-tree-sitter/web-tree-sitter.wasm';
const GRAMMAR_FILES: Record<Grammar, string> = {
  c: 'tree-sitter-c/tree-sitter-c.wasm',
  cpp: 'tree-sitter-cpp/tree-sitter-cpp.wasm',
  linker: '../../../grammars/tree-sitter-ti-linker/tree-sitter-ti-linker.wasm',
};

let runtime: Promise<void> | undefined;
const loading = new Map<Grammar, Promise<void>>();
const parsers = new Map<Grammar, Parser>();

/** Loads each grammar once. The C++ grammar is large: ask for it only where it is needed. */
export async function loadParsers(grammars: Grammar[] = ['c', 'linker']): Promise<void> {
  runtime ??= Parser.init({ locateFile: () => locate(RUNTIME) });
  await runtime;
  for (const grammar of grammars) {
    const pending = loading.get(grammar) ?? load(grammar);
    loading.set(grammar, pending);
    await pending;
  }
}

/** The parser is shared. Whoever parses must `delete()` the tree. */
export function parserFor(grammar: Grammar): Parser {
  const parser = parsers.get(grammar);
  if (!parser) throw new Error(`The ${grammar} grammar is not loaded: await loadParsers() first.`);
  return parser;
}

export function grammarOfSource(file: string): 'c' | 'cpp' {
  return /\.(cpp|cc|cxx|c\+\+|hpp)$/i.test(file) ? 'cpp' : 'c';
}

/** What a project with these source files needs. */
export function grammarsFor(sourceFiles: string[]): Grammar[] {
  const hasCpp = sourceFiles.some((file) => grammarOfSource(file) === 'cpp');
  return hasCpp ? ['c', 'linker', 'cpp'] : ['c', 'linker'];
}

async function load(grammar: Grammar): Promise<void> {
  const language = await Language.load(locate(GRAMMAR_FILES[grammar]));
  parsers.set(grammar, new Parser().setLanguage(language));
}

/** A bundle has its wasm files beside it; the sources find them where they were installed. */
function locate(specifier: string): string {
  const here = fileURLToPath(import.meta.url);
  const runsFromSources = here.endsWith('.ts');
  if (runsFromSources) return createRequire(here).resolve(specifier);
  return join(dirname(here), specifier.slice(specifier.lastIndexOf('/') + 1));
}
