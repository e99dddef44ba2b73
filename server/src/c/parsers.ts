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

/**
 * The work after which V8 optimises a WebAssembly function. That takes half a second for the parser
 * and again for a grammar's lexer, and Node waits for it before it exits. The parser repays it on
 * a large project.
 */
const TIERING_BUDGETS = { usual: 1_800_000, parser: 300_000_000, grammar: 2 ** 31 - 1 };

let runtime: Promise<void> | undefined;
const loading = new Map<Grammar, Promise<void>>();
const parsers = new Map<Grammar, Parser>();

/** Loads each grammar once. The C++ grammar is large: ask for it only where it is needed. */
export async function loadParsers(grammars: Grammar[] = ['c', 'linker']): Promise<void> {
  runtime ??= withTieringBudget(TIERING_BUDGETS.parser, () =>
    Parser.init({ locateFile: () => locate(RUNTIME) }),
  );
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
  const language = await withTieringBudget(TIERING_BUDGETS.grammar, () =>
    Language.load(locate(GRAMMAR_FILES[grammar])),
  );
  parsers.set(grammar, new Parser().setLanguage(language));
}

async function withTieringBudget<T>(budget: number, instantiate: () => Promise<T>): Promise<T> {
  setFlagsFromString(`--wasm-tiering-budget=${budget}`);
  try {
    return await instantiate();
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGETS.usual}`);
  }
}

/** A bundle has its wasm files beside it; the sources find them where they were installed. */
function locate(specifier: string): string {
  const here = fileURLToPath(import.meta.url);
  const runsFromSources = here.endsWith('.ts');
  if (runsFromSources) return createRequire(here).resolve(specifier);
  return join(dirname(here), specifier.slice(specifier.lastIndexOf('/') + 1));
}
