import { modify, parseTree, type Edit, type ParseError } from 'jsonc-parser';

const DEFAULT_INDENT = '  ';

/** Sets `target` and keeps all other text. Undefined where the text is not a JSON object. */
export function targetEdits(text: string, target: string): Edit[] | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0 || (root && root.type !== 'object')) return undefined;

  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const member = `"target": ${JSON.stringify(target)}`;
  if (!root) {
    const gap = text === '' || text.endsWith('\n') ? '' : eol;
    const content = `${gap}{${eol}${DEFAULT_INDENT}${member}${eol}}${eol}`;
    return [{ offset: text.length, length: 0, content }];
  }
  const members = root.children ?? [];
  if (members.some(({ children }) => children?.[0].value === 'target')) {
    return modify(text, ['target'], target, {});
  }
  // Inserting with `modify` would reformat the lines around the new key.
  const afterBrace = root.offset + 1;
  const indent = /^[ \t]*\r?\n(?:[ \t]*\r?\n)*([ \t]*)/.exec(text.slice(afterBrace))?.[1];
  const lead = indent === undefined ? ' ' : eol + (indent || DEFAULT_INDENT);
  const content = lead + member + (members.length > 0 ? ',' : '');
  return [{ offset: afterBrace, length: 0, content }];
}
