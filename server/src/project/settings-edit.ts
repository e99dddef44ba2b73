import {
  applyEdits,
  findNodeAtLocation,
  parseTree,
  type Node,
  type ParseError,
} from 'jsonc-parser';

const DEFAULT_INDENT = '  ';

/** A value for a key of stallscope.json, or for a key inside one. */
export interface SettingChange {
  path: string[];
  value: unknown;
}

/** Keeps all other text. Undefined where the text, or a key on the way, is not a JSON object. */
export function withSettings(text: string, changes: readonly SettingChange[]): string | undefined {
  return changes.reduce<string | undefined>(
    (changed, change) => (changed === undefined ? undefined : withSetting(changed, change)),
    text,
  );
}

function withSetting(text: string, { path, value }: SettingChange): string | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0) return undefined;
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  if (!root) {
    const gap = text === '' || text.endsWith('\n') ? '' : eol;
    return withSetting(`${text}${gap}{${eol}}${eol}`, { path, value });
  }
  const present = findNodeAtLocation(root, path);
  if (present)
    return applyEdits(text, [
      { offset: present.offset, length: present.length, content: oneLine(value) },
    ]);

  const [outer, key] = [path.slice(0, -1), path[path.length - 1]];
  const parent = findNodeAtLocation(root, outer);
  if (!parent) return withSetting(text, { path: outer, value: { [key]: value } });
  if (parent.type !== 'object') return undefined;
  return withMember(text, parent, `${JSON.stringify(key)}: ${oneLine(value)}`, eol);
}

/** Inserting with the library's `modify` would reformat the lines around the new key. */
function withMember(text: string, object: Node, member: string, eol: string): string {
  const afterBrace = object.offset + 1;
  const indent = /^[ \t]*\r?\n(?:[ \t]*\r?\n)*([ \t]*)/.exec(text.slice(afterBrace))?.[1];
  const lead = indent === undefined ? ' ' : eol + (indent || DEFAULT_INDENT);
  const content = lead + member + (object.children?.length ? ',' : '');
  return applyEdits(text, [{ offset: afterBrace, length: 0, content }]);
}

function oneLine(value: unknown): string {
  return JSON.stringify(value, undefined, 1).replace(/\n */g, ' ');
}
