import type { Span } from '../../project/source';
import { extentOf, splitAt, type Token } from '../syntax/tokens';
import { startsDeclaration } from '../syntax/words';
import { readTypeName } from './declarators';
import { readConstant } from './expressions';
import type { Unit } from './unit';

/** What `aligned` means without a number: the largest alignment that a scalar needs. */
const DEFAULT_ALIGNMENT = 8;

export interface Attributes {
  align?: { bytes: number; span: Span };
  section?: { name: string; span: Span };
  address?: number;
  vectorBytes?: number;
  packed?: boolean;
  interrupt?: boolean;
  distance?: 'near' | 'far';
}

export function readAttributes(unit: Unit, tokens: Token[]): Attributes {
  const attributes: Attributes = {};
  for (const token of tokens) {
    if (token.kind !== 'attribute') continue;
    for (const [name, list] of splitAt(token.inner, ',')) {
      const plainName = name?.text.replace(/^(\w+::)?(__)?|__$/g, '');
      Object.assign(attributes, readAttribute(unit, plainName, list?.inner ?? [], token));
    }
  }
  return attributes;
}

function readAttribute(
  unit: Unit,
  name: string | undefined,
  argument: Token[],
  whole: Token,
): Attributes {
  switch (name) {
    case 'aligned': {
      const bytes = alignmentOf(unit, argument);
      const span = unit.span(argument.length > 0 ? extentOf(argument) : whole);
      return isAlignment(bytes) ? { align: { bytes, span } } : {};
    }
    case 'section':
      return {
        section: sectionNamed(
          argument.map(({ text }) => text).join(''),
          unit.span(extentOf(argument)),
        ),
      };
    case 'location':
      return { address: readConstant(unit, argument) };
    case 'vector_size':
      return { vectorBytes: readConstant(unit, argument) };
    case 'packed':
    case 'interrupt':
      return { [name]: true };
    case 'near':
    case 'far':
      return { distance: name };
    default:
      return {};
  }
}

function alignmentOf(unit: Unit, argument: Token[]): number | undefined {
  if (argument.length === 0) return DEFAULT_ALIGNMENT;
  if (startsDeclaration(argument, unit)) return readTypeName(unit, argument).type.align;
  return readConstant(unit, argument);
}

export function isAlignment(bytes: number | undefined): bytes is number {
  return bytes !== undefined && bytes >= 1 && Number.isInteger(Math.log2(bytes));
}

/** From a quoted name. Where a macro spells it, the span is the macro's. */
export function sectionNamed(quoted: string, span: Span): Attributes['section'] {
  const name = /^".*"$/.test(quoted) ? quoted.replace(/"\s*"|"/g, '') : '';
  if (name === '') return undefined;
  const isSpelledOut = span.end - span.start === quoted.length;
  return {
    name,
    span: isSpelledOut ? { ...span, start: span.start + 1, end: span.end - 1 } : span,
  };
}
