import { forwardSlashes } from './paths';
import { oncePerFile } from './walk';

/** What a quick look at a source file shows, with no headers and no macros. */
export interface Outline {
  includes: string[];
  /** Functions and objects that other files can link to. */
  defined: Set<string>;
  /** Every identifier. */
  mentioned: Set<string>;
  /** It defines `main`, whichever macros are set. */
  hasMain: boolean;
}

const TOKEN =
  /\/\*[^]*?(?:\*\/|$(?![^]))|\/\/.*|"(?:\\.|[^"\\\r\n]){0,4096}"|'(?:\\.|[^'\\\r\n]){1,4}'|^[ \t]*#(?:.*\\\r?\n){0,4096}(?:(?!\/\*).){0,4096}|\b[a-zA-Z_]\w*|[{}()[\];=<>]/gm;
const NOT_EXPORTED = new Set(['static', 'extern', 'typedef', 'using']);

export const outlineAt = oncePerFile(({ text }) => new Outliner().read(text));

class Outliner {
  private readonly outline: Outline = {
    includes: [],
    defined: new Set(),
    mentioned: new Set(),
    hasMain: false,
  };
  /** For each open conditional: one branch is read, so that braces balance. */
  private readonly branches: ('read' | 'waiting' | 'done')[] = [];
  private depth = 0;
  /** Within this many lists of template arguments, whose names declare nothing. */
  private angles = 0;
  /** The outermost tokens of the current file-scope declaration. */
  private declaration: string[] = [];
  /** The last one with parentheses: an old-style function's head, if a lone brace follows. */
  private lastHead: string[] = [];

  read(text: string): Outline {
    for (const [token] of text.matchAll(TOKEN)) {
      if (/^[/"']/.test(token)) continue;
      if (/^\w/.test(token)) this.outline.mentioned.add(token);
      if (/^[ \t]*#/.test(token)) this.directive(token);
      else if (this.branches.every((branch) => branch === 'read')) this.code(token);
    }
    return this.outline;
  }

  private directive(line: string): void {
    const [, name = '', rest = ''] = /#\s*(\w+)\s*(.*)/.exec(line) ?? [];
    const header = /^["<]([^">]+)/.exec(rest)?.[1];
    if (name === 'include' && header && !this.branches.includes('waiting')) {
      this.outline.includes.push(forwardSlashes(header));
    }
    if (name === 'define') for (const word of rest.split(/\W+/)) this.outline.mentioned.add(word);
    if (name.startsWith('if')) this.branches.push(/^0\b/.test(rest) ? 'waiting' : 'read');
    if (name === 'endif') this.branches.pop();
    if (name.startsWith('el') && this.branches.length > 0) {
      this.branches.push(this.branches.pop() === 'waiting' ? 'read' : 'done');
    }
  }

  private code(token: string): void {
    if (this.depth === 0 && this.isInTemplateList(token)) return;
    if (')]}'.includes(token)) {
      this.depth = Math.max(0, this.depth - 1);
    } else if (this.depth > 0) {
      if ('([{'.includes(token)) this.depth++;
    } else if (token === '{') {
      this.openBrace();
    } else if (token === ';') {
      if (this.declaration.includes('(')) this.lastHead = this.declaration;
      else this.define(this.nameBefore(/[[=]/));
      this.declaration = [];
    } else {
      this.declaration.push(token);
      if ('(['.includes(token)) this.depth++;
    }
  }

  private isInTemplateList(token: string): boolean {
    const isOperator = this.declaration.includes('=') || this.declaration.includes('operator');
    if (token === '<' && !isOperator) this.angles++;
    else if (token === '>') this.angles = Math.max(0, this.angles - 1);
    else if (token === ';' || token === '{') this.angles = 0;
    return this.angles > 0 || token === '<' || token === '>';
  }

  private openBrace(): void {
    if (this.declaration.length === 0) this.declaration = this.lastHead;
    const { declaration } = this;
    const transparent = declaration[0] === 'namespace' || declaration.join() === 'extern';
    if (!transparent) this.depth++;
    const isFunction = declaration.includes('(') && !declaration.includes('=');
    if (isFunction) {
      const name = declaration[declaration.lastIndexOf('(') - 1];
      this.define(name);
      this.outline.hasMain ||= name === 'main' && this.branches.length === 0;
    }
    if (isFunction || transparent) this.declaration = [];
  }

  private nameBefore(pattern: RegExp): string | undefined {
    const index = this.declaration.findIndex((token) => pattern.test(token));
    const position = (index < 0 ? this.declaration.length : index) - 1;
    const isTag = /^(struct|union|enum)$/.test(this.declaration[position - 1]);
    return isTag ? undefined : this.declaration[position];
  }

  private define(name: string | undefined): void {
    const exported = !this.declaration.some((word) => NOT_EXPORTED.has(word));
    if (name && exported) this.outline.defined.add(name);
  }
}
