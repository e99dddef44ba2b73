import { SourceFile } from '../project/source';
import { tokenize } from './lexer';
import type { TokenBudget } from './limits';
import type { BodyPart, Macro } from './macro';
import { generatedToken, spell, type Site, type Spacing, type Token } from './token';

export interface Invocation {
  macro: Macro;
  site: Site;
  /** As written, one per parameter; the variable one is absent where no comma introduced it. */
  arguments: Token[][];
  expandArgument(index: number): Token[];
}

/** The macro's body with its parameters replaced and `#` and `##` applied, ready for rescanning. */
export function substitute(invocation: Invocation, budget: TokenBudget): Token[] {
  const { parts } = invocation.macro;
  const result: Token[] = [];
  let leftIsEmpty = true;
  let spacing: Spacing = '';
  parts.forEach((part, index) => {
    const operand = operandOf(part, part.pasted || parts[index + 1]?.pasted, invocation);
    budget.expand(part.stringified ? operand[0].text.length : operand.length + 1);
    if (!part.pasted && index > 0) {
      leftIsEmpty = true;
      spacing ||= part.token.spacing;
    }
    let copied = 0;
    if (followsElidableComma(part, parts[index - 1], invocation.macro)) {
      if (variableArgumentsOmitted(invocation)) result.pop();
    } else if (operand.length > 0) {
      const left = leftIsEmpty ? undefined : result.pop();
      if (left) budget.expand(left.text.length + operand[0].text.length);
      if (left) result.push(...paste(left, operand[0], invocation.site));
      else result.push(operand[0].withSpacing(spacing));
      copied = 1;
      spacing = '';
    }
    for (; copied < operand.length; copied++) result.push(operand[copied]);
    leftIsEmpty &&= operand.length === 0;
  });
  return result;
}

function operandOf(part: BodyPart, besidePaste: boolean, invocation: Invocation): Token[] {
  const { token, parameter } = part;
  if (parameter < 0)
    return [generatedToken(token.kind, token.text, token.spacing, invocation.site)];
  const written = invocation.arguments.at(parameter) ?? [];
  if (part.stringified) return [generatedToken('string', stringify(written), '', invocation.site)];
  return besidePaste || written.length === 0 ? written : invocation.expandArgument(parameter);
}

/** The GNU form `, ## __VA_ARGS__`, which TI's compilers accept. */
function followsElidableComma(part: BodyPart, previous: BodyPart, macro: Macro): boolean {
  if (!part.pasted || !macro.variadic || part.stringified) return false;
  return previous.token.text === ',' && part.parameter + 1 === macro.definition.parameters?.length;
}

function variableArgumentsOmitted({ macro, arguments: written }: Invocation): boolean {
  const count = macro.definition.parameters?.length ?? 0;
  return written.length < count || (count === 1 && written[0].length === 0);
}

function stringify(tokens: Token[]): string {
  const escaped = tokens.map((token) => {
    if (token.kind !== 'string' && token.kind !== 'character') return token;
    return generatedToken(token.kind, token.text.replace(/["\\]/g, '\\$&'), token.spacing, token);
  });
  return `"${spell(escaped)}"`;
}

/** Where the two form no single token, as in `a ## .b`, both stay: TI's compilers allow it. */
function paste(left: Token, right: Token, site: Site): Token[] {
  const text = left.text + right.text;
  if (left.kind === 'name' && /^[\w$]+$/.test(right.text)) {
    return [generatedToken('name', text, left.spacing, site)];
  }
  const tokens = tokenize(new SourceFile('', text), 'c');
  if (tokens.length !== 1 || tokens[0].text !== text) return [left, right.withSpacing('')];
  return [generatedToken(tokens[0].kind, text, left.spacing, site)];
}
