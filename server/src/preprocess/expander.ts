import { nameOf } from '../project/paths';
import type { Span } from '../project/source';
import { tokenize } from './lexer';
import { MAX_NESTING, pastLimit, TokenBudget } from './limits';
import type { Macro } from './macro';
import type { Problem } from './model';
import { substitute } from './substitution';
import { generatedToken, type Site, type Spacing, type Token } from './token';

export interface TokenStream {
  /** Within a macro call, the stream ends where the current file does. */
  next(withinCall: boolean): Token | undefined;
  /** The next token, unless a directive or the end of a file comes first. */
  peek(): Token | undefined;
}

/** Dates are fixed so that results do not change from run to run. */
const DYNAMIC_MACROS = new Map<string, (name: Token, scope: MacroScope) => string>([
  ['__LINE__', (name) => String(name.file.positionAt(name.start).line)],
  ['__FILE__', (name) => JSON.stringify(nameOf(name.file.path))],
  ['__DATE__', () => '"Jan  1 1970"'],
  ['__TIME__', () => '"00:00:00"'],
  ['__COUNTER__', (_, scope) => String(scope.counter++)],
]);

/** The state that all expansion in one translation unit shares. */
export class MacroScope {
  readonly macros = new Map<string, Macro>();
  /** Macros whose expansion is being rescanned. */
  readonly active = new Set<Macro>();
  readonly budget = new TokenBudget();
  readonly problems: Problem[] = [];
  counter = 0;

  isDefined(name: string): boolean {
    return this.macros.has(name) || DYNAMIC_MACROS.has(name);
  }

  report(message: string, span: Span): void {
    this.problems.push({ kind: 'syntax', message, span });
  }
}

export function streamOf(tokens: readonly Token[]): TokenStream {
  let index = 0;
  return { next: () => tokens[index++], peek: () => tokens[index] };
}

export function expandAll(tokens: readonly Token[], scope: MacroScope, depth = 0): Token[] {
  const expander = new Expander(streamOf(tokens), scope, depth);
  const result: Token[] = [];
  for (let token = expander.next(); token; token = expander.next()) result.push(token);
  return result;
}

interface Rescan {
  macro: Macro;
  tokens: Token[];
  index: number;
}

/** Replaces macros in a stream, lazily, by the rules of C99 6.10.3. */
export class Expander {
  /** The outermost invocation that produced the last token; undefined if none did. */
  invocation: Span | undefined;
  private readonly rescans: Rescan[] = [];
  /** Tokens of a malformed call, last first, to be read again as plain text. */
  private readonly unread: Token[] = [];

  constructor(
    private readonly stream: TokenStream,
    private readonly scope: MacroScope,
    /** The number of macro arguments that enclose the stream. */
    private readonly depth = 0,
  ) {
    if (depth > MAX_NESTING) throw pastLimit('macro nesting', MAX_NESTING, 'levels');
  }

  next(): Token | undefined {
    let spacing: Spacing = '';
    for (;;) {
      const token = this.nextUnexpanded();
      if (!token) return undefined;
      if (token.kind === 'table' && this.castsByMacro(token)) {
        this.putBack(splitTable(token));
        continue;
      }
      if (token.kind !== 'name' || token.painted || !this.expand(token)) {
        return spacing ? token.withSpacing(spacing) : token;
      }
      spacing ||= token.spacing;
    }
  }

  nextUnexpanded(): Token | undefined {
    const token = this.take(false);
    if (this.rescans.length === 0) this.invocation = undefined;
    return token;
  }

  private castsByMacro(table: Token): boolean {
    const cast = /\((\w+)\)/.exec(table.text);
    return cast !== null && this.scope.isDefined(cast[1]);
  }

  private take(withinCall: boolean): Token | undefined {
    const rescan = this.currentRescan();
    if (!rescan) return this.unread.pop() ?? this.stream.next(withinCall);
    const token = rescan.tokens[rescan.index++];
    const macro = token.kind === 'name' ? this.scope.macros.get(token.text) : undefined;
    return macro && this.scope.active.has(macro) ? token.paint() : token;
  }

  private peek(): Token | undefined {
    const rescan = this.currentRescan();
    return rescan ? rescan.tokens[rescan.index] : (this.unread.at(-1) ?? this.stream.peek());
  }

  /** A macro stays active until something past the end of its expansion is wanted. */
  private currentRescan(): Rescan | undefined {
    while (this.rescans.length > 0) {
      const rescan = this.rescans[this.rescans.length - 1];
      if (rescan.index < rescan.tokens.length) return rescan;
      this.scope.active.delete(rescan.macro);
      this.rescans.pop();
    }
    return undefined;
  }

  /** Starts on the expansion of `name`, if it invokes a macro. */
  private expand(name: Token): boolean {
    const macro = this.scope.macros.get(name.text);
    if (!macro) return this.expandDynamic(name);
    if (this.scope.active.has(macro)) return false;
    if (this.depth === 0 && !this.invocation) this.scope.budget.startExpansion();
    if (!macro.definition.parameters) {
      this.enter(macro, name, []);
      return true;
    }
    if (this.peek()?.text !== '(') return false;

    const call = this.takeCall();
    const written = splitArguments(call, macro);
    if (typeof written === 'string') {
      this.scope.report(`The call of ${name.text} ${written}.`, name.span);
      this.putBack(call);
      return false;
    }
    const close = call[call.length - 1];
    const end = close.file === name.file ? Math.max(name.end, close.end) : name.end;
    this.enter(macro, { file: name.file, start: name.start, end }, written);
    return true;
  }

  private expandDynamic(name: Token): boolean {
    const text = DYNAMIC_MACROS.get(name.text)?.(name, this.scope);
    if (text === undefined) return false;
    this.putBack([generatedToken(text.startsWith('"') ? 'string' : 'number', text, '', name)]);
    return true;
  }

  private putBack(tokens: Token[]): void {
    const rescan = this.rescans.at(-1);
    if (rescan) {
      rescan.tokens = tokens.concat(rescan.tokens.slice(rescan.index));
      rescan.index = 0;
      this.scope.budget.expand(rescan.tokens.length);
    } else {
      for (const token of tokens.toReversed()) this.unread.push(token);
    }
  }

  /** From the opening parenthesis to its partner, or to the end of the input. */
  private takeCall(): Token[] {
    const call: Token[] = [];
    let open = 0;
    for (let token = this.take(true); token; token = this.take(true)) {
      if (token.kind === 'table') call.push(...splitTable(token));
      else call.push(token);
      this.scope.budget.read(token.kind === 'table' ? token.text.length : 1);
      if (token.text === '(') open++;
      if (token.text === ')' && --open === 0) break;
    }
    return call;
  }

  private enter(macro: Macro, site: Site, written: Token[][]): void {
    this.invocation ??= { file: site.file.path, start: site.start, end: site.end };
    if (this.invocation.file === site.file.path) {
      this.invocation.end = Math.max(this.invocation.end, site.end);
    }
    const expanded: Token[][] = [];
    const expandArgument = (index: number): Token[] =>
      (expanded[index] ??= expandAll(written[index], this.scope, this.depth + 1));
    const tokens = substitute(
      { macro, site, arguments: written, expandArgument },
      this.scope.budget,
    );
    this.rescans.push({ macro, tokens, index: 0 });
    this.scope.active.add(macro);
  }
}

function splitTable(table: Token): Token[] {
  const [first, ...rest] = tokenize(table.file, 'c', table.start, table.end);
  return [first.withSpacing(table.spacing), ...rest];
}

/** The arguments of a call, or what is wrong with it. */
function splitArguments(call: Token[], macro: Macro): Token[][] | string {
  const wanted = macro.definition.parameters?.length ?? 0;
  const written = splitAtCommas(call, macro.variadic ? wanted : Infinity);
  if (!written) return 'has no closing parenthesis';
  if (wanted === 0 && call.length === 2) return [];
  const fits = written.length === wanted || (macro.variadic && written.length === wanted - 1);
  return fits ? written : `has ${written.length} arguments where it takes ${wanted}`;
}

/** The items of the list that `tokens[0]` opens; undefined where it is not closed. */
export function splitAtCommas(tokens: Token[], maxItems = Infinity): Token[][] | undefined {
  const items: Token[][] = [[]];
  let open = 0;
  for (const token of tokens.slice(1)) {
    if (token.text === '(') open++;
    if (token.text === ')' && open-- === 0) return items;
    if (token.text === ',' && open === 0 && items.length < maxItems) items.push([]);
    else items[items.length - 1].push(token);
  }
  return undefined;
}
