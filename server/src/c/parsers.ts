import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Language, Parser } from 'web-tree-sitter';

export type Grammar = 'c' | 'cpp' | 'linker';

const RUNTIME = 'web-tree-sitter/web-tree-sitter.wasm';
const GRAMMAR_FILES: Record<Grammar, string> = {
  c: 'tree-sitter-c/tree-sitter-c.wasm',
  cpp: 'tree-sitter-cpp/tree-sitter-cpp.wasm',
  linker: '../../../grammars/tree-sitter-ti-linker/tree-sitter-ti-linker.wasm',
};

/** The work after which V8 optimises a WebAssembly function: by default, and at the most. */
const USUAL_TIERING_BUDGET = 1_800_000;
const LARGEST_TIERING_BUDGET = 2 ** 31 - 1;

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
  // Optimising a grammar's huge lexer takes half a second, and Node waits for it before it exits.
  setFlagsFromString(`--wasm-tiering-budget=${LARGEST_TIERING_BUDGET}`);
  try {
    const language = await Language.load(locate(GRAMMAR_FILES[grammar]));
    parsers.set(grammar, new Parser().setLanguage(language));
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${USUAL_TIERING_BUDGET}`);
  }
}

/** A bundle has its wasm files beside it; the sources find them where they were installed. */
function locate(specifier: string): string {
  const here = fileURLToPath(import.meta.url);
  const runsFromSources = here.endsWith('.ts');
  if (runsFromSources) return createRequire(here).resolve(specifier);
  return join(dirname(here), specifier.slice(specifier.lastIndexOf('/') + 1));
}
