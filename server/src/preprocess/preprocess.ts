import { InputError } from '../project/errors';
import { SourceFile } from '../project/source';
import { Expander, MacroScope } from './expander';
import { tokenize } from './lexer';
import { parseMacro } from './macro';
import type { Preprocessed, PreprocessOptions } from './model';
import { Output } from './output';
import { SegmentMap } from './position-map';
import { pragmaOperatorTokens } from './pragmas';
import { Reader } from './reader';
import type { Token } from './token';

export type * from './model';

/** Never throws on bad input: see `problems` and `refusal`. */
export function preprocess(file: string | SourceFile, options: PreprocessOptions): Preprocessed {
  const path = typeof file === 'string' ? file : file.path;
  const scope = new MacroScope();
  const output = new Output(options.language ?? 'c');
  const result = emptyResult(path, scope);
  const reader = new Reader(options, scope, output, result);
  try {
    const main = typeof file === 'string' ? options.sources.read(file) : file;
    if (!main) throw new InputError(`${path} cannot be read`);
    predefine(options, scope);
    reader.open(main);
    for (const header of options.prelude?.toReversed() ?? []) reader.open(header);
    writeAll(new Expander(reader, scope), reader, output);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const span = reader.location ?? { file: path, start: 0, end: 0 };
    const refusal = { kind: 'refusal', message: error.message, span } as const;
    return { ...emptyResult(path, new MacroScope()), filesRead: result.filesRead, refusal };
  }
  return { ...result, text: output.text(), map: new SegmentMap(path, output.segments) };
}

function emptyResult(file: string, { problems }: MacroScope): Preprocessed {
  return {
    file,
    text: '',
    map: new SegmentMap(file, []),
    pragmas: [],
    annotations: [],
    macros: [],
    filesRead: [],
    includes: [],
    missingIncludes: [],
    inactive: [],
    problems,
  };
}

function predefine({ defines = {}, language = 'c' }: PreprocessOptions, scope: MacroScope): void {
  for (const [name, body] of Object.entries(defines)) {
    const macro = parseMacro(tokenize(new SourceFile('', `${name} ${body}`), language));
    if (typeof macro !== 'string') scope.macros.set(macro.definition.name, macro);
  }
}

function writeAll(expander: Expander, reader: Reader, output: Output): void {
  /** The start of a `_Pragma("...")` that may yet turn out to be none. */
  let held: Token[] = [];
  for (let token = expander.next(); token; token = expander.next()) {
    if (held.length > 0 && !continuesPragmaOperator(token, held.length)) {
      for (const stray of held) output.write(stray, undefined);
      held = [];
    }
    if (held.length === 0 && token.text !== '_Pragma') {
      output.write(token, expander.invocation);
    } else if (held.length > 0 && token.text === ')') {
      const [keyword, , operand] = held;
      const end = token.file === keyword.file ? Math.max(keyword.end, token.end) : keyword.end;
      const site = { file: keyword.file, start: keyword.start, end };
      reader.pragma(pragmaOperatorTokens(operand, site), { ...keyword.span, end });
      held = [];
    } else {
      held.push(token);
    }
  }
}

function continuesPragmaOperator(token: Token, position: number): boolean {
  if (position === 2) return token.kind === 'string';
  return token.text === (position === 1 ? '(' : ')');
}
