import { setFlagsFromString } from 'node:v8';
import { Language, Parser } from 'web-tree-sitter';
import { readShippedFile } from '../project/shipped-files';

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
const parsers = new Map<Grammar, Parser>();

/** Loads each grammar once. The C++ grammar is large: ask for it only where it is needed. */
export async function loadParsers(grammars: Grammar[] = ['c', 'linker']): Promise<void> {
  await (runtime ??= Parser.init({ instantiateWasm: instantiateRuntime }));
  for (const grammar of grammars) {
    if (parsers.has(grammar)) continue;
    const language = withModule(GRAMMAR_FILES[grammar], TIERING_BUDGETS.grammar, (module) =>
      Language.loadSync(module),
    );
    parsers.set(grammar, new Parser().setLanguage(language));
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

function instantiateRuntime(
  imports: WebAssembly.Imports,
  receive: (instance: WebAssembly.Instance, module: WebAssembly.Module) => void,
): void {
  withModule(RUNTIME, TIERING_BUDGETS.parser, (module) =>
    receive(new WebAssembly.Instance(module, imports), module),
  );
}

/** Compiles on this thread: functions are compiled on first use, so waiting for another takes longer. */
function withModule<T>(
  specifier: string,
  budget: number,
  instantiate: (module: WebAssembly.Module) => T,
): T {
  setFlagsFromString(`--wasm-tiering-budget=${budget}`);
  try {
    return instantiate(new WebAssembly.Module(readShippedFile(specifier)));
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGETS.usual}`);
  }
}
