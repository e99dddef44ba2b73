import { MAX_TREE_DEPTH } from '../limits';
import { isStatementKeyword } from './keywords';
import { indexOfText, type Token } from './tokens';

/** The place after the label at `start`, which is `start` itself where there is none. */
export function labelEnd(tokens: Token[], start: number): number {
  const token: Token | undefined = tokens[start];
  if (token?.text === 'case') {
    let openConditionals = 0;
    for (let index = start; index < tokens.length && tokens[index].text !== ';'; index++) {
      if (tokens[index].text === '?') openConditionals++;
      if (tokens[index].text === ':' && openConditionals-- === 0) return index + 1;
    }
  }
  const isLabel = token?.kind === 'name' || token?.text === 'default';
  return isLabel && tokens[start + 1]?.text === ':' ? start + 2 : start;
}

/** The place after the statement at `start`, labels included. It ends where one plausibly would. */
export function statementEnd(tokens: Token[], start: number, depth = 0): number {
  let index = start;
  while (labelEnd(tokens, index) > index) index = labelEnd(tokens, index);
  if (index >= tokens.length || depth > MAX_TREE_DEPTH) return tokens.length;
  const { kind, text } = tokens[index];
  if (kind === 'asm') return afterSemicolon(tokens, index + 1);
  if (text === '{}') return index + 1;
  if (kind !== 'keyword') return simpleStatementEnd(tokens, index);
  switch (text) {
    case 'if': {
      const end = statementEnd(tokens, headerEnd(tokens, index), depth + 1);
      return tokens[end]?.text === 'else' ? statementEnd(tokens, end + 1, depth + 1) : end;
    }
    case 'do': {
      const end = statementEnd(tokens, index + 1, depth + 1);
      return tokens[end]?.text === 'while' ? afterSemicolon(tokens, headerEnd(tokens, end)) : end;
    }
    case 'for':
    case 'while':
    case 'switch':
    case 'else':
    case 'try':
    case 'catch':
      return statementEnd(tokens, headerEnd(tokens, index), depth + 1);
    default:
      return simpleStatementEnd(tokens, index);
  }
}

/** The place after a keyword and its parentheses. */
export function headerEnd(tokens: Token[], keyword: number): number {
  const list = keyword + (tokens[keyword + 1]?.text === 'constexpr' ? 2 : 1);
  return tokens[list]?.text === '()' ? list + 1 : keyword + 1;
}

function afterSemicolon(tokens: Token[], index: number): number {
  return tokens[index]?.text === ';' ? index + 1 : index;
}

/** Without its semicolon it ends before the next keyword, or before the block after `MACRO(x)`. */
function simpleStatementEnd(tokens: Token[], start: number): number {
  const isMacro = tokens[start].kind === 'name';
  const isCall = isMacro && tokens[start + 1]?.text === '()';
  const block = start + (isCall ? 2 : 1);
  if (isMacro && tokens[block]?.text === '{}' && (isCall || tokens[block + 1]?.text !== ';'))
    return block;
  if (isCall && tokens[block]?.kind === 'name') return block;
  const semicolon = indexOfText(tokens, ';', start);
  for (let index = start + 1; index < semicolon; index++) {
    if (isStatementKeyword(tokens[index]) || tokens[index].kind === 'asm') return index;
  }
  return Math.min(semicolon + 1, tokens.length);
}
