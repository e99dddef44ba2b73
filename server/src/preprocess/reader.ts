import type { SourceFile, Span } from '../project/source';
import { isTrue } from './condition';
import { expandAll, type MacroScope, type TokenStream } from './expander';
import { findHeader, parseHeaderName } from './header-search';
import { MAX_INCLUDE_DEPTH, pastLimit } from './limits';
import { parseMacro } from './macro';
import type { Preprocessed, PreprocessOptions } from './model';
import type { Output } from './output';
import { readAnnotation, readPragma } from './pragmas';
import { scanFile, scanHeader, type Directive, type ScannedFile } from './scanned-file';
import { spell, type Token } from './token';

const IGNORED_DIRECTIVES = /^(|endif|line|\d+|ident|warn|warning)$/;

/** Finding a header costs about as much as reading this many tokens, and must be bounded too. */
const INCLUDE_COST = 200;

interface OpenFile {
  file: SourceFile;
  items: ScannedFile['items'];
  index: number;
}

/** Obeys directives, notes what it meets in `result`, and yields the text that remains. */
export class Reader implements TokenStream {
  private readonly stack: OpenFile[] = [];
  private readonly seen = new Set<string>();
  private readonly onceOnly = new Set<string>();

  constructor(
    private readonly options: PreprocessOptions,
    private readonly scope: MacroScope,
    private readonly output: Output,
    private readonly result: Preprocessed,
  ) {}

  /** What was read last, for messages. */
  get location(): Span | undefined {
    const open = this.stack.findLast(({ index }) => index > 0);
    return open?.items[open.index - 1].span;
  }

  /** Continues with `file`, then with what was open before. The unit's own file comes first. */
  open(file: SourceFile): void {
    const scan = this.seen.size === 0 ? scanFile : scanHeader;
    const { items, problems } = scan(file, this.options.language ?? 'c');
    this.stack.push({ file, items, index: 0 });
    if (this.seen.has(file.path)) return;
    this.seen.add(file.path);
    this.result.filesRead.push(file);
    for (const problem of problems) this.scope.problems.push(problem);
  }

  next(withinCall: boolean): Token | undefined {
    while (this.stack.length > 0) {
      const open = this.stack[this.stack.length - 1];
      if (open.index >= open.items.length) {
        if (withinCall) return undefined;
        this.stack.pop();
        continue;
      }
      const item = open.items[open.index++];
      this.scope.budget.read(1);
      if (item.kind === 'directive') this.obey(item, open);
      else if (item.kind === 'annotation') this.annotate(item);
      else return item;
    }
    return undefined;
  }

  peek(): Token | undefined {
    const open = this.stack.at(-1);
    if (!open) return undefined;
    let index = open.index;
    while (open.items.at(index)?.kind === 'annotation') index++;
    const item = open.items.at(index);
    return item?.kind === 'directive' ? undefined : item;
  }

  pragma(tokens: Token[], span: Span): void {
    if (tokens.at(0)?.text === 'once') {
      this.onceOnly.add(span.file);
      return;
    }
    const pragma = readPragma(tokens, span, this.scope);
    this.result.pragmas.push({ ...pragma, offset: this.output.length });
  }

  private annotate(comment: Token): void {
    const annotation = readAnnotation(comment, this.scope);
    this.result.annotations.push({ ...annotation, offset: this.output.length });
  }

  private obey(directive: Directive, open: OpenFile): void {
    const { name, operands, span } = directive;
    this.scope.budget.read(operands.length);
    switch (name) {
      case 'define':
        return this.define(directive);
      case 'undef':
        this.scope.macros.delete(operands.at(0)?.text ?? '');
        return;
      case 'include':
        return this.include(directive, open.file);
      case 'if':
      case 'ifdef':
      case 'ifndef':
        return this.skipBranches(directive, open, (branch) => this.holds(branch));
      case 'elif':
      case 'else':
        return this.skipBranches(directive, open, () => false);
      case 'pragma':
        return this.pragma(operands, span);
      case 'error':
        this.scope.problems.push({ kind: 'error-directive', message: spell(operands), span });
        return;
      default:
        if (!IGNORED_DIRECTIVES.test(name)) this.scope.report(`#${name} is no directive.`, span);
    }
  }

  private define(directive: Directive): void {
    const macro = directive.macro ?? parseMacro(directive.operands);
    if (typeof macro === 'string') return this.scope.report(macro, directive.span);
    directive.macro = macro;
    const { name } = macro.definition;
    if (!this.options.unexpanded?.includes(name)) this.scope.macros.set(name, macro);
    this.result.macros.push(macro.definition);
  }

  private include({ operands, span }: Directive, includer: SourceFile): void {
    const name = parseHeaderName(spell(expandAll(operands, this.scope)));
    if (!name) return this.scope.report('#include needs "file" or <file>.', span);
    this.scope.budget.read(INCLUDE_COST);
    const header = findHeader(name, includer.path, this.options);
    if (!header) {
      this.result.missingIncludes.push({ name: name.name, span });
      return;
    }
    this.result.includes.push({ file: header.path, span });
    if (this.onceOnly.has(header.path)) return;
    if (this.stack.length > MAX_INCLUDE_DEPTH) {
      throw pastLimit('include depth', MAX_INCLUDE_DEPTH, 'files');
    }
    this.open(header);
  }

  /** Moves on to the first branch from `first` that is `chosen`, or past the `#endif`. */
  private skipBranches(
    first: Directive,
    open: OpenFile,
    chosen: (branch: Directive) => boolean,
  ): void {
    let branch = first;
    while (branch.branchEnd !== undefined && !chosen(branch)) {
      const next = open.items.at(branch.branchEnd);
      open.index = Math.min(branch.branchEnd + 1, open.items.length);
      if (open.file.path === this.result.file) {
        const end = next?.span.start ?? open.file.text.length;
        this.result.inactive.push({ file: open.file.path, start: branch.span.end, end });
      }
      if (next?.kind !== 'directive') return;
      branch = next;
    }
  }

  private holds({ name, operands, span }: Directive): boolean {
    if (name === 'else') return true;
    if (name === 'if' || name === 'elif') return isTrue(operands, span, this.scope);
    if (operands.at(0)?.kind === 'name') {
      return this.scope.isDefined(operands[0].text) === (name === 'ifdef');
    }
    this.scope.report(`#${name} needs a name.`, span);
    return false;
  }
}
