import type { Node } from 'web-tree-sitter';
import { parserFor } from '../../c/parsers';
import { preprocess, type HeaderProvider, type Preprocessed } from '../../preprocess/preprocess';
import { folderOf, forwardSlashes, joinPath, nameOf } from '../../project/paths';
import type { Sources } from '../../project/source';
import { ChunkReader, fieldOf, partsOf } from './chunk-reader';
import { MAX_BRACE_DEPTH, splitIntoChunks, type Chunk } from './chunks';
import { readAssignment, readSetting } from './expressions';
import { foldValues } from './fold';
import { readRanges } from './memory';
import { readOption } from './options';
import { predefinedMacros, type ToolChain } from './predefined';
import {
  allEntries,
  emptyScript,
  type LinkerScript,
  type Name,
  type SyntaxProblem,
  type Value,
} from './script';
import { readEntries } from './sections';
import { reportSyntaxErrors } from './syntax-errors';

export interface ReadOptions {
  sources: Sources;
  /** Decides the predefined macros, such as `__TI_EABI__`. */
  toolChain?: ToolChain;
  /** The linker's `--define` options. */
  defines?: Readonly<Record<string, string>>;
  /** Searched for headers, and for command files that another names. */
  includePaths?: readonly string[];
  /** Asked for a header or command file that is found nowhere else. */
  headerProviders?: readonly HeaderProvider[];
}

/** Generated command files stay under 100 KB. The parser needs seconds to reject much more. */
const MAX_TEXT_LENGTH = 1_000_000;

/** Any more are echoes of the first few, or the file is no linker file. */
const MAX_PROBLEMS = 50;

const COMMAND_FILE = /\.(cmd|xdl|lcf|lds)$/i;

interface Link {
  script: LinkerScript;
  options: ReadOptions;
  givenFiles: readonly string[];
  /** `--define` and `--search_path` add to these for the files that follow. */
  defines: Record<string, string>;
  searchPaths: string[];
  values: Value[];
}

/**
 * Reads the command files of one link, and those they name, each once.
 * Bad text gives `problems`, never an exception. `loadParsers` must have finished.
 */
export function readLinkerScript(files: readonly string[], options: ReadOptions): LinkerScript {
  const script = emptyScript();
  const link: Link = {
    script,
    options,
    givenFiles: files,
    defines: { ...predefinedMacros(options.toolChain ?? {}), ...options.defines },
    searchPaths: [...(options.includePaths ?? [])],
    values: [],
  };
  for (const file of files) readFile(link, file);
  foldValues(script, link.values);
  script.problems.push(...impossibleAlignments(script));
  script.problems = firstOfEachLine(script.problems, options.sources);
  return script;
}

function readFile(link: Link, path: string): void {
  const { script, options } = link;
  if (script.files.includes(path)) return;
  script.files.push(path);
  const file = preprocess(path, {
    sources: options.sources,
    language: 'linker',
    defines: { ...link.defines },
    includePaths: [...link.searchPaths],
    headerProviders: options.headerProviders,
  });
  takePreprocessorFacts(script, file);
  if (file.text.length > MAX_TEXT_LENGTH) {
    script.problems.push({
      message: `Command files of over ${MAX_TEXT_LENGTH} characters are not read.`,
      span: { file: path, start: 0, end: 0 },
    });
    return;
  }
  for (const chunk of splitIntoChunks(file.text)) readChunk(link, file, chunk);
}

function takePreprocessorFacts(script: LinkerScript, file: Preprocessed): void {
  script.files = [...new Set([...script.files, ...file.filesRead.map(({ path }) => path)])];
  script.includes = script.includes.concat(file.includes);
  script.macros = script.macros.concat(file.macros);
  script.inactive = script.inactive.concat(file.inactive);
  for (const { name, span } of file.missingIncludes) script.missingFiles.push({ text: name, span });
  // An #error mostly asks for a macro that the build defines somewhere we cannot see.
  const faults = file.refusal
    ? [file.refusal]
    : file.problems.filter(({ kind }) => kind !== 'error-directive');
  for (const { message, span } of faults) script.problems.push({ message, span });
}

function readChunk(link: Link, file: Preprocessed, chunk: Chunk): void {
  const { script } = link;
  const reportBrace = (offset: number, message: string): void => {
    script.problems.push({ message, span: file.map.spanOf(offset, offset + 1) });
  };
  if (chunk.tooDeep !== undefined) {
    return reportBrace(chunk.tooDeep, `Braces nested over ${MAX_BRACE_DEPTH} deep are not read.`);
  }
  if (chunk.unclosed.length > 0) reportBrace(chunk.unclosed[0], "This '{' has no matching '}'.");

  const reader = new ChunkReader(file, chunk);
  const tree = parserFor('linker').parse(reader.text);
  if (!tree) return;
  try {
    reportSyntaxErrors(reader, tree.rootNode);
    for (const node of partsOf(tree.rootNode)) readStatement(link, reader, node);
  } finally {
    tree.delete();
  }
  link.values = link.values.concat(reader.values);
  script.problems = script.problems.concat(reader.problems);
}

function readStatement(link: Link, reader: ChunkReader, node: Node): void {
  const { script } = link;
  switch (node.type) {
    case 'memory_directive':
      script.memoryBlocks.push(reader.block(node));
      script.ranges.push(...readRanges(reader, node));
      break;
    case 'sections_directive':
      script.sectionsBlocks.push(reader.block(node));
      script.sections.push(...readEntries(reader, node, script.assignments));
      break;
    case 'assignment': {
      const assignment = readAssignment(reader, node);
      if (assignment) script.assignments.push(assignment);
      break;
    }
    case 'option':
    case 'size_option':
      return takeOption(link, reader, node);
    case 'input_file':
      return takeFile(link, reader.name(fieldOf(node, 'file') ?? node));
  }
}

function takeOption(link: Link, reader: ChunkReader, node: Node): void {
  const { script } = link;
  const option = readOption(reader, node);
  const { name, argument, span } = option;
  script.options.push(option);
  if (node.type === 'size_option') {
    script[name === 'stack_size' ? 'stackSize' : 'heapSize'] = readSetting(reader, node);
  }
  if (!argument) return;
  if (name === 'library') takeFile(link, argument);
  if (name === 'search_path') link.searchPaths.push(joinPath(folderOf(span.file), argument.text));
  if (name === 'define') {
    const [macro, ...body] = argument.text.split('=');
    link.defines[macro] = body.length > 0 ? body.join('=') : '1';
  }
}

function takeFile(link: Link, name: Name): void {
  const { script } = link;
  if (!COMMAND_FILE.test(name.text)) {
    script.inputFiles.push(name);
    return;
  }
  const file = findCommandFile(link, name);
  if (file === undefined) {
    script.missingFiles.push(name);
    return;
  }
  script.includes.push({ file, span: name.span });
  readFile(link, file);
}

function findCommandFile(link: Link, { text, span }: Name): string | undefined {
  const { options, searchPaths, givenFiles } = link;
  for (const folder of [folderOf(span.file), ...searchPaths]) {
    const found = options.sources.resolve(folder, text);
    if (found) return found;
  }
  // The build's search path may be one that only its author's machine has.
  const given = givenFiles.find(
    (file) => nameOf(file).toLowerCase() === nameOf(text).toLowerCase(),
  );
  if (given && given !== span.file) return given;
  for (const provider of options.headerProviders ?? []) {
    const found = provider(forwardSlashes(text), span.file);
    if (found) return found.path;
  }
  return undefined;
}

function impossibleAlignments({ sections }: LinkerScript): SyntaxProblem[] {
  return allEntries(sections)
    .flatMap(({ load, run }) => [load?.align, load?.palign, run?.align, run?.palign])
    .flatMap((setting) => {
      if (!setting?.value || Number.isInteger(Math.log2(setting.value))) return [];
      const message = `An alignment must be a power of 2, and ${setting.value} is not.`;
      return { message, span: setting.span };
    });
}

/** One slip tends to upset the rest of its line. */
function firstOfEachLine(problems: SyntaxProblem[], sources: Sources): SyntaxProblem[] {
  const byLine = new Map<string, SyntaxProblem>();
  for (const problem of problems) {
    const { file, start } = problem.span;
    const line = `${file}:${sources.read(file)?.positionAt(start).line}`;
    if (!byLine.has(line) && byLine.size < MAX_PROBLEMS) byLine.set(line, problem);
  }
  return [...byLine.values()];
}
