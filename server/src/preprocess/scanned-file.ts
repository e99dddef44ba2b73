import type { SourceFile, Span } from '../project/source';
import { Lexer, type Expectation, type Language } from './lexer';
import { MAX_FILE_TOKENS, pastLimit } from './limits';
import type { Macro } from './macro';
import type { Problem } from './model';
import type { Token } from './token';

export interface Directive {
  kind: 'directive';
  /** Such as `define`; empty for a lone `#`. */
  name: string;
  operands: Token[];
  span: Span;
  /** For a branch of a conditional: the index of the `#elif`, `#else` or `#endif` that ends it. */
  branchEnd?: number;
  /** For a `#define`: its macro, once it has been parsed. */
  macro?: Macro;
}

/** What a file holds whatever macros are defined, so every unit that includes it shares this. */
export interface ScannedFile {
  items: (Token | Directive)[];
  problems: Problem[];
}

const scanned: Record<Language, WeakMap<SourceFile, ScannedFile>> = {
  c: new WeakMap(),
  linker: new WeakMap(),
};

/** Tokens take many times the memory of their text, so only headers, which recur, keep theirs. */
export function scanHeader(file: SourceFile, language: Language): ScannedFile {
  const result = scanned[language].get(file) ?? scanFile(file, language);
  scanned[language].set(file, result);
  return result;
}

export function scanFile(file: SourceFile, language: Language): ScannedFile {
  const result = readItems(file, language);
  linkConditionals(result);
  return result;
}

function readItems(file: SourceFile, language: Language): ScannedFile {
  const lexer = new Lexer(file, language);
  const items: ScannedFile['items'] = [];
  let directive: Directive | undefined;
  for (let count = 0; ; count++) {
    if (count > MAX_FILE_TOKENS) throw pastLimit('file size', MAX_FILE_TOKENS, 'tokens');
    const token = lexer.next(expectation(directive));
    if (!token) break;
    if (token.spacing === '\n') directive = undefined;
    if (token.spacing === '\n' && token.text === '#') {
      directive = { kind: 'directive', name: '', operands: [], span: token.span };
      items.push(directive);
    } else if (directive && token.kind !== 'annotation') {
      if (directive.name) directive.operands.push(token);
      else directive.name = token.text;
      directive.span.end = token.end;
    } else {
      items.push(token);
    }
  }
  const start = lexer.unterminatedComment;
  if (start === undefined) return { items, problems: [] };
  const span = { file: file.path, start, end: start + 2 };
  return { items, problems: [{ kind: 'syntax', message: 'This comment never ends.', span }] };
}

function expectation(directive: Directive | undefined): Expectation {
  if (!directive) return 'table';
  const wantsHeader = directive.operands.length === 0 && directive.name.startsWith('include');
  return wantsHeader ? 'header-name' : 'plain';
}

/** With each branch linked to its end, skipping one (or a whole guarded header) is a single jump. */
function linkConditionals({ items, problems }: ScannedFile): void {
  const open: Directive[] = [];
  const report = (message: string, { span }: Directive): void => {
    problems.push({ kind: 'syntax', message, span });
  };
  items.forEach((item, index) => {
    if (item.kind !== 'directive') return;
    if (['if', 'ifdef', 'ifndef'].includes(item.name)) open.push(item);
    if (!['elif', 'else', 'endif'].includes(item.name)) return;
    const branch = open.pop();
    if (!branch) {
      report(`#${item.name} has no #if.`, item);
      return;
    }
    branch.branchEnd = index;
    if (item.name === 'endif') return;
    if (branch.name === 'else') report(`#${item.name} follows #else.`, item);
    open.push(item);
  });
  for (const branch of open) {
    branch.branchEnd = items.length;
    report(`#${branch.name} has no #endif.`, branch);
  }
}
