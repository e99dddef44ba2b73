/** Finished Markdown. Every function here escapes plain strings and passes this through. */
export interface Markdown {
  readonly markdown: string;
}

export type Content = Markdown | string;

/** All that can start emphasis, a link, HTML, an entity, a table cell, maths or a `$(icon)`. */
const INLINE_SYNTAX = /[\\`*_[\]<>&|~#$!@]|:(?=\/\/)|(?<=www)\./gi;
const BLOCK_MARKER = /^(\s*\d*)([-+=]|[.)](?=\s|$))/;

/** Makes any text show as it is, on one line. */
export function escapeMarkdown(text: string): string {
  return oneLine(text).replace(INLINE_SYNTAX, '\\$&').replace(BLOCK_MARKER, '$1\\$2');
}

/** A template whose literal parts are Markdown and whose values are escaped. */
export function md(literals: TemplateStringsArray, ...values: Content[]): Markdown {
  const parts = values.map((value, index) => render(value) + literals[index + 1]);
  return { markdown: literals[0] + parts.join('') };
}

export function code(text: string): Markdown {
  // A bar would end a table cell even inside a code span, and a backtick the span itself.
  if (/[`|]/.test(text) || text.trim() === '') return { markdown: escapeMarkdown(text) };
  return { markdown: `\`${oneLine(text)}\`` };
}

export function joined(parts: readonly Content[], separator: string): Markdown {
  return { markdown: parts.map(render).join(separator) };
}

/** Absent and empty blocks are left out. */
export function paragraphs(...blocks: (Content | undefined)[]): Markdown {
  const present = blocks.filter((block) => block !== undefined);
  return joined(
    present.filter((block) => render(block) !== ''),
    '\n\n',
  );
}

export function bullets(items: readonly Content[]): Markdown {
  const lines = items.map((item) => md`- ${item}`);
  return joined(lines, '\n');
}

/** The first column is set left, the others right, as suits figures. */
export function table(header: readonly Content[], rows: readonly (readonly Content[])[]): Markdown {
  const rule = header.map((_, column) => ({ markdown: column === 0 ? ':--' : '--:' }));
  const lines = [header, rule, ...rows].map((cells) => md`| ${joined(cells, ' | ')} |`);
  return joined(lines, '\n');
}

function render(content: Content): string {
  return typeof content === 'string' ? escapeMarkdown(content) : content.markdown;
}

function oneLine(text: string): string {
  return text.replace(/[\r\n\u2028\u2029]+\s*/g, ' ');
}

/** Notifications and SARIF read `[text](target)` as a link even in plain text. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
