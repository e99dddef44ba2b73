import type { CType } from '../model';
import { isTag } from '../syntax/keywords';
import { readTag } from '../syntax/outline';
import type { Token } from '../syntax/tokens';
import { startsDeclaration } from '../syntax/words';
import * as types from '../types/types';
import { readTypeName } from './declarators';
import { readExpression, unevaluated } from './expressions';
import { resolveName } from './lookup';
import { readTagged } from './tagged-types';
import type { Unit } from './unit';

/** The type of C++'s `auto`, until an initialiser replaces it. */
export const DEDUCED: CType = types.unknownType('auto');

export interface Specifiers {
  qualified: types.Qualified;
  keywords: Set<string>;
  attributes: Token[];
}

export function readSpecifiers(unit: Unit, tokens: Token[]): Specifiers {
  const keywords = new Set<string>();
  const attributes: Token[] = [];
  let named: types.Qualified | undefined;
  let unknownName: string | undefined;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (isTag(token)) {
      named = { type: readTagged(unit, tokens, index) };
      index = readTag(tokens, index).next - 1;
    } else if (token.text === '__typeof__') named = typeOf(unit, tokens[++index]?.inner ?? []);
    else if (token.kind === 'attribute') attributes.push(token);
    else if (token.kind === 'name') {
      const binding = resolveName(unit, token);
      if (binding?.kind === 'type') named = binding.qualified;
      else unknownName = token.text;
    } else keywords.add(token.text === 'long' && keywords.has('long') ? 'long long' : token.text);
  }
  const qualified = {
    align: named?.align,
    type: named?.type ?? basicType(unit, keywords) ?? unwrittenType(unit, keywords, unknownName),
    const: named?.const || keywords.has('const') || keywords.has('constexpr'),
    volatile: named?.volatile || keywords.has('volatile'),
  };
  if (keywords.has('__restrict') && qualified.type.kind === 'pointer') {
    qualified.type = { ...qualified.type, restrict: true };
  }
  return { qualified, keywords, attributes };
}

function typeOf(unit: Unit, tokens: Token[]): types.Qualified {
  if (startsDeclaration(tokens, unit)) return readTypeName(unit, tokens);
  return { type: unevaluated(unit, () => readExpression(unit, tokens)).type };
}

function unwrittenType(unit: Unit, keywords: Set<string>, unknownName?: string): CType {
  if (unknownName !== undefined) return types.unknownType(unknownName);
  return unit.cpp && keywords.has('auto') ? DEDUCED : types.INT;
}

function basicType({ model }: Unit, keywords: Set<string>): CType | undefined {
  const unsigned = keywords.has('unsigned');
  if (keywords.has('void')) return types.VOID;
  if (keywords.has('_Bool')) return types.BOOL;
  if (keywords.has('float') || keywords.has('double') || keywords.has('_Complex')) {
    const real = keywords.has('float') ? types.FLOAT : types.DOUBLE;
    return keywords.has('_Complex') ? types.vectorOf(real, 2) : real;
  }
  if (keywords.has('char')) return unsigned ? types.UCHAR : types.CHAR;
  if (keywords.has('short')) return unsigned ? types.USHORT : types.SHORT;
  if (keywords.has('__int40_t')) return unsigned ? types.UINT40 : types.INT40;
  if (keywords.has('long long')) return unsigned ? types.ULONG_LONG : types.LONG_LONG;
  if (keywords.has('long')) return unsigned ? model.unsignedLong : model.long;
  if (unsigned) return types.UINT;
  return keywords.has('int') || keywords.has('signed') ? types.INT : undefined;
}
