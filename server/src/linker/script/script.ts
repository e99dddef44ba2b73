import type { Include, MacroDefinition } from '../../preprocess/model';
import type { Span } from '../../project/source';

/**
 * The command files of one link, preprocessed and merged in the order the linker reads them.
 * Text that came from a macro has the span of the macro's use.
 */
export interface LinkerScript {
  /** The files given, then those reached by `-l x.cmd`, a bare `x.cmd` or `#include`. */
  files: string[];
  memoryBlocks: Block[];
  sectionsBlocks: Block[];
  ranges: MemoryRange[];
  /** The top level of every SECTIONS block, in written order. */
  sections: SectionEntry[];
  /** Assignments outside any output section. */
  assignments: Assignment[];
  options: LinkerOption[];
  /** Objects and libraries, named bare or with `-l`. */
  inputFiles: Name[];
  /** Command files and headers that were named but not found: they may hold ranges or sections. */
  missingFiles: Name[];
  /** From `-stack` and `-heap`; the last one written wins. */
  stackSize?: Value;
  heapSize?: Value;
  /** Command files and headers that were named and found. */
  includes: Include[];
  macros: MacroDefinition[];
  /** Text left out by conditionals. */
  inactive: Span[];
  problems: SyntaxProblem[];
}

export interface SyntaxProblem {
  message: string;
  span: Span;
}

/** Without quotes, in both text and span. */
export interface Name {
  text: string;
  span: Span;
}

/** A MEMORY or SECTIONS directive, or the braces of a GROUP, UNION or input list. */
export interface Block {
  span: Span;
  open: Span;
  /** Empty, at the end of the block, where the brace is missing. */
  close: Span;
}

export interface Value {
  /** Absent where it depends on the link (a symbol, `.`) or on a macro that is not defined. */
  value?: number;
  expression: Expression;
  span: Span;
  /** Whether `span` holds just this number as written, so that a fix may replace it. */
  literal: boolean;
}

export type Expression =
  | { kind: 'number'; value: number }
  /** A symbol, or `.` for the current address. */
  | { kind: 'symbol'; name: Name }
  /** `name` is in lower case: align, start, end, size and the like. */
  | { kind: 'call'; name: string; arguments: Expression[] }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; whenTrue: Expression; whenFalse: Expression }
  /** Text that did not parse. */
  | { kind: 'invalid' };

export interface MemoryRange {
  name: Name;
  span: Span;
  /** 0 unless it follows a `PAGE n:` label. */
  page: number;
  /** Letters of RWXI in upper case; absent means all four. */
  attributes?: string;
  /** Absent only along with a syntax problem. */
  origin?: Value;
  length?: Value;
  fill?: Value;
}

export type SectionEntry = OutputSection | SectionGroup;

export interface OutputSection extends SectionProperties {
  kind: 'section';
  /** Subsection names keep their colons: `.text:vecs`. */
  name: Name;
  span: Span;
  body?: Block;
  /** What the braces list. With no `input` item, it takes the input sections of its own name. */
  contents: SectionContent[];
}

export interface SectionGroup extends SectionProperties {
  kind: 'group' | 'union';
  /** As in `GROUP (NEAR_DP)`. */
  name?: Name;
  keyword: Span;
  span: Span;
  body: Block;
  members: SectionEntry[];
}

export interface SectionProperties {
  /** `> X` and `load = X`. It is also where the section runs, unless `run` is given. */
  load?: Allocation;
  run?: Allocation;
  /** In upper case: DSECT, COPY, NOLOAD, NOINIT or VECT_INIT. */
  type?: string;
  fill?: Value;
  /** `table(x)`, `crc_table(x)`, `LOAD_START(x)`, `RUN_SIZE(x)` and their kin. */
  operators: SectionOperator[];
}

/** May have neither `ranges` nor `address`, as in `.text: align(32)`. */
export interface Allocation {
  /** The alternatives of `A | B`, in written order. */
  ranges: Name[];
  address?: Value;
  /** The letters of `> (RW)`: any range that has these attributes. */
  attributes?: string;
  /** `>>`: may be split among the ranges. */
  split: boolean;
  high: boolean;
  page?: Value;
  align?: Value;
  /** Aligns the start and pads the size. */
  palign?: Value;
  /** `palign(power2)`: the size is padded to a power of two, and the start aligned to that. */
  padToPowerOfTwo?: boolean;
  block?: Value;
  /** The text after `>`, `>>` or `=`: all the ranges, or the address. */
  targetSpan?: Span;
  /** The `>`, `>>` or `=` itself. */
  operatorSpan?: Span;
}

export interface SectionOperator {
  /** In lower case. */
  name: string;
  symbol?: Name;
  span: Span;
}

export type SectionContent = InputSpecification | Assignment;

/** `a.obj(.text, .far)`, `*(.text:*)`, `-l rts.lib<boot.obj>(.text)` or a bare `a.obj`. */
export interface InputSpecification {
  kind: 'input';
  /** A pattern with `*` and `?`; absent in a bare `(.text)`, which means any file. */
  file?: Name;
  /** Named with `-l` or `--library`. */
  library: boolean;
  /** Patterns for archive members; empty means all. */
  members: Name[];
  /** Patterns for input sections; empty means all of the file's. */
  sections: Name[];
  span: Span;
}

/** `symbol = value;`, or `. += value;` and `. = align(8);` where the target is `.`. */
export interface Assignment {
  kind: 'assignment';
  target: Name;
  operator: '=' | '+=' | '-=' | '*=' | '/=';
  value: Value;
  span: Span;
}

export interface LinkerOption {
  /** The long name without dashes where one is known (`-c` is `rom_model`), else as written. */
  name: string;
  argument?: Name;
  span: Span;
}

/** Every output section, those inside groups and unions included, in written order. */
export function outputSections(entries: SectionEntry[]): OutputSection[] {
  return entries.flatMap((entry) =>
    entry.kind === 'section' ? [entry] : outputSections(entry.members),
  );
}

/** Every entry, each group or union before its members. */
export function allEntries(entries: SectionEntry[]): SectionEntry[] {
  return entries.flatMap((entry) =>
    entry.kind === 'section' ? [entry] : [entry, ...allEntries(entry.members)],
  );
}

/** Every assignment, inside output sections or not. */
export function allAssignments(script: LinkerScript): Assignment[] {
  const contents = outputSections(script.sections).flatMap((section) => section.contents);
  return [...script.assignments, ...contents.filter((item) => item.kind === 'assignment')];
}

export function emptyScript(): LinkerScript {
  return {
    files: [],
    memoryBlocks: [],
    sectionsBlocks: [],
    ranges: [],
    sections: [],
    assignments: [],
    options: [],
    inputFiles: [],
    missingFiles: [],
    includes: [],
    macros: [],
    inactive: [],
    problems: [],
  };
}
