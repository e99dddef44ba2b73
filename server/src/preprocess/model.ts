import type { SourceFile, Sources, Span } from '../project/source';

export interface PreprocessOptions {
  sources: Sources;
  /** In a linker file, strings have no escapes and an apostrophe is an ordinary character. */
  language?: 'c' | 'linker';
  /** Name to replacement text. A name may carry parameters: `MIN(a,b)`. */
  defines?: Readonly<Record<string, string>>;
  /** Macros that stay as they are written, whatever a file defines them as. */
  unexpanded?: readonly string[];
  includePaths?: readonly string[];
  /** Read before the file, as with `--preinclude`. Reuse the objects: tokens are cached by them. */
  prelude?: readonly SourceFile[];
  /**
   * Asked in order for a header that is neither beside its includer nor on the include paths:
   * typically the compiler's own headers, then `headerFinder(project)`, then stand-ins for vendor
   * headers. `name` has forward slashes. Return the same object each time.
   */
  headerProviders?: readonly HeaderProvider[];
  /** Asked before the include paths, for headers whose real text cannot be analysed. */
  replacedHeader?: HeaderProvider;
}

export type HeaderProvider = (name: string, includer: string) => SourceFile | undefined;

export interface Preprocessed {
  file: string;
  /** Without directives and comments. Empty after a refusal. */
  text: string;
  map: PositionMap;
  /** In output order. */
  pragmas: Pragma[];
  annotations: Annotation[];
  /** Every definition met, in order, whether or not it was undefined later. */
  macros: MacroDefinition[];
  /** The file and all it included. The result holds while `sources.read` returns these objects. */
  filesRead: SourceFile[];
  includes: Include[];
  missingIncludes: { name: string; span: Span }[];
  /** Text of the file itself that conditionals leave out. */
  inactive: Span[];
  /** Faults that preprocessing went on past. */
  problems: Problem[];
  /** Set where the file could not be read or a limit was passed; the message names it. */
  refusal?: Problem;
}

/** From offsets in the output to where the user sees the text. */
export interface PositionMap {
  /** A macro's arguments map to their own spelling, its body to the invocation. */
  spanOf(start: number, end: number): Span;
  /** Whether the stretch is spelled as it stands at `spanOf`, with no macro's body in it. */
  isLiteral(start: number, end: number): boolean;
}

/** From `#pragma` or `_Pragma`. */
export interface Pragma {
  /** The first word, such as `DATA_ALIGN`. */
  name: string;
  /** What follows the name, macros expanded. */
  text: string;
  /** The list in the parentheses after the name, macros expanded. Strings keep their quotes. */
  arguments: { text: string; span: Span; literal: boolean }[];
  span: Span;
  /** In the output: what the pragma precedes starts at or after this. */
  offset: number;
}

/** A `stallscope-ignore` or `stallscope-assume` comment. */
export interface Annotation {
  kind: 'ignore' | 'assume';
  /** What follows the keyword, as written. */
  text: string;
  /** The same with macros expanded. */
  expanded: string;
  span: Span;
  /** In the output: what the comment precedes starts at or after this. */
  offset: number;
}

export interface MacroDefinition {
  name: string;
  /** Absent for an object-like macro. */
  parameters?: string[];
  body: string;
  /** The name in the `#define`. Definitions from options have none and are not listed. */
  span: Span;
  bodySpan: Span;
}

export interface Include {
  /** The header that was found. */
  file: string;
  /** The directive. */
  span: Span;
}

export interface Problem {
  kind: 'error-directive' | 'syntax' | 'refusal';
  message: string;
  span: Span;
}
