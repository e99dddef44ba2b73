import type { MacroDefinition } from './model';
import { spanOfTokens, spell, type Token } from './token';

export interface Macro {
  definition: MacroDefinition;
  /** The last parameter takes all remaining arguments. */
  variadic: boolean;
  parts: BodyPart[];
}

/** One operand of a macro's body, with the `#` and `##` around it resolved. */
export interface BodyPart {
  token: Token;
  /** The index of the parameter that it names, or -1. */
  parameter: number;
  stringified: boolean;
  /** `##` joins it to the part before. */
  pasted: boolean;
}

/** Parses what follows `#define`. A string says what is wrong with it. */
export function parseMacro(tokens: readonly Token[]): Macro | string {
  const name = tokens.at(0);
  if (name?.kind !== 'name') return '#define needs a name.';
  const functionLike = tokens.at(1)?.text === '(' && tokens[1].spacing === '';
  const close = functionLike ? tokens.findIndex(({ text }) => text === ')') : 0;
  const list = functionLike && close > 0 ? parseParameters(tokens.slice(2, close)) : undefined;
  if (functionLike && !list) return `The parameter list of ${name.text} is malformed.`;

  const body = tokens.slice(close + 1);
  const headEnd = { ...tokens[close].span, start: tokens[close].end };
  return {
    definition: {
      name: name.text,
      parameters: list?.names,
      body: spell(body),
      span: name.span,
      bodySpan: spanOfTokens(body, headEnd),
    },
    variadic: list?.variadic ?? false,
    parts: parseBody(body, list?.names ?? []),
  };
}

function parseParameters(tokens: Token[]): { names: string[]; variadic: boolean } | undefined {
  if (tokens.length === 0) return { names: [], variadic: false };
  const written = spell(tokens).split(',');
  const names = written.map((name) => name.trim());
  const last = names[names.length - 1];
  const variadic = last.endsWith('...');
  if (variadic) names[names.length - 1] = last.slice(0, -3).trim() || '__VA_ARGS__';
  return names.every((name) => /^[a-z_$][\w$]*$/i.test(name)) ? { names, variadic } : undefined;
}

function parseBody(body: Token[], parameters: string[]): BodyPart[] {
  const parts: BodyPart[] = [];
  let pasted = false;
  for (let index = 0; index < body.length; index++) {
    const token = body[index];
    if (token.text === '##') {
      pasted = parts.length > 0;
      continue;
    }
    const stringified = token.text === '#' && parameters.includes(body[index + 1]?.text);
    if (stringified) index++;
    parts.push({ token, parameter: parameters.indexOf(body[index].text), stringified, pasted });
    pasted = false;
  }
  return parts;
}
