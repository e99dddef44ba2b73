import { Unreadable } from '../limits';
import type { CType, Expression, LocalVariable } from '../model';
import { isModifier } from '../syntax/keywords';
import { type Node, parseDeclaration, parseParameter, type Phrase } from '../syntax/parse';
import { extentOf, hasText, indexOfText, splitAt, type Token } from '../syntax/tokens';
import type { Word } from '../syntax/words';
import * as types from '../types/types';
import { type Attributes, readAttributes } from './attributes';
import { readOrUnknown } from './expressions';
import { convert } from './operators';
import { readSpecifiers, type Specifiers } from './specifiers';
import type { Unit } from './unit';

export interface Declarator {
  name?: Token;
  qualified: types.Qualified;
  attributes: Attributes;
  /** The declaration's keywords and the declarator's own. */
  keywords: Set<string>;
  /** From the `=`, or a bit-field's `:`; in C++ possibly one bracketed list. */
  initializer?: Token[];
  /** Of a function: each parameter as written. */
  parameters?: Token[][];
}

/** Each declarator is read when it is asked for, so that it sees the names declared before it. */
export function readDeclarators(
  unit: Unit,
  tokens: Token[],
): { specifiers: Specifiers; declarators: Iterable<Declarator> } {
  const phrase = parseDeclaration(tokens, unit);
  const specifiers = readSpecifiers(unit, phrase.words[0].tokens);
  function* declarators(): Iterable<Declarator> {
    for (const node of declaratorNodes(phrase)) {
      yield readDeclarator(unit, phrase.words, node, specifiers);
    }
  }
  return { specifiers, declarators: declarators() };
}

export function readTypeName(unit: Unit, tokens: Token[]): types.Qualified {
  return readOneDeclarator(unit, tokens).qualified;
}

/** Arrays and functions are passed as pointers. A default argument becomes the `initializer`. */
export function readParameter(unit: Unit, tokens: Token[]): Declarator {
  const equals = indexOfText(tokens, '=');
  const declarator = readOneDeclarator(unit, tokens.slice(0, equals));
  if (equals < tokens.length) declarator.initializer = tokens.slice(equals + 1);
  const brackets = tokens.find(({ text }) => text === '[]');
  return adjustedParameter(unit, declarator, hasText(brackets?.inner ?? [], '__restrict'));
}

export function adjustedParameter(
  unit: Unit,
  declarator: Declarator,
  restrict = false,
): Declarator {
  const { qualified } = declarator;
  const { type } = qualified;
  if (type.kind !== 'array' && type.kind !== 'function') return declarator;
  const target = type.kind === 'array' ? { ...qualified, type: type.element } : qualified;
  return {
    ...declarator,
    qualified: { type: { ...types.pointerTo(unit.model, target), restrict } },
  };
}

function readOneDeclarator(unit: Unit, tokens: Token[]): Declarator {
  const phrase = parseParameter(tokens, unit);
  const specifiers = readSpecifiers(unit, phrase.words[0].tokens);
  return readDeclarator(unit, phrase.words, declaratorNodes(phrase)[0], specifiers);
}

function declaratorNodes({ root }: Phrase): Node[] {
  return root.children.filter((child) => child.first > 0);
}

function readDeclarator(
  unit: Unit,
  words: Word[],
  root: Node | undefined,
  specifiers: Specifiers,
): Declarator {
  const own = root ? words.slice(root.first, root.last + 1) : [];
  const modifiers = own.flatMap(({ shape, tokens }) =>
    shape === '=0' ? [] : tokens.filter(isModifier),
  );
  const attributes = readAttributes(unit, [...specifiers.attributes, ...modifiers]);
  const declarator: Declarator = {
    name: undefined,
    initializer: undefined,
    parameters: undefined,
    qualified: vectorized(specifiers.qualified, attributes),
    attributes,
    keywords:
      modifiers.length === 0
        ? specifiers.keywords
        : new Set([...specifiers.keywords, ...modifiers.map(({ text }) => text)]),
  };
  for (
    let node = root;
    node;
    node = node.children.find((child) => child.type !== 'parameter_list')
  ) {
    derive(unit, words, node, declarator);
  }
  return declarator;
}

function vectorized(base: types.Qualified, { vectorBytes }: Attributes): types.Qualified {
  if (!vectorBytes || base.type.size === 0) return base;
  return { ...base, type: types.vectorOf(base.type, Math.ceil(vectorBytes / base.type.size)) };
}

/** Applies one level of a declarator, from the outside in. */
function derive(unit: Unit, words: Word[], node: Node, declarator: Declarator): void {
  const inner = declarator.qualified;
  switch (node.type.replace('abstract_', '')) {
    case 'identifier':
      declarator.name = words[node.first].tokens[0];
      return;
    case 'init_declarator':
      declarator.initializer = words[node.last].tokens;
      return;
    case 'parenthesized_declarator':
      return;
    case 'pointer_declarator':
    case 'reference_declarator':
      declarator.qualified = pointer(unit, inner, words[node.first].tokens);
      return;
    case 'array_declarator': {
      const type = array(unit, inner.type, words[node.last - 1].tokens[0]);
      declarator.qualified = { ...inner, type };
      return;
    }
    case 'function_declarator': {
      const list = node.children.find(({ type }) => type === 'parameter_list') ?? node;
      const [group] = words[list.first].tokens;
      declarator.parameters = parameterList(group);
      declarator.qualified = { type: signature(unit, inner.type, group) };
      return;
    }
    default:
      throw new Unreadable(`${node.type.replaceAll('_', ' ')} is not analysed`);
  }
}

function pointer(unit: Unit, target: types.Qualified, marks: Token[]): types.Qualified {
  const type = types.pointerTo(unit.model, target);
  type.restrict = hasText(marks, '__restrict');
  if (marks[0].text !== '*') type.reference = true;
  return { type, const: hasText(marks, 'const'), volatile: hasText(marks, 'volatile') };
}

function array(unit: Unit, element: CType, brackets: Token): CType {
  const tokens = brackets.inner.filter((token) => !isModifier(token));
  if (tokens.length === 0 || (tokens.length === 1 && tokens[0].text === '*')) {
    return types.arrayOf(element);
  }
  const lengthSpan = unit.span(extentOf(tokens));
  const length = unit.within({ inArrayLength: true }, () => readOrUnknown(unit, tokens));
  if (length.kind !== 'constant') {
    const lengthName = tokens.length === 1 ? tokens[0].text : undefined;
    const variable = lengthVariable(unit, length);
    return { ...types.arrayOf(element), lengthSpan, lengthName, lengthVariable: variable };
  }
  return { ...types.arrayOf(element, Math.max(Math.trunc(Number(length.value)), 0)), lengthSpan };
}

function lengthVariable(unit: Unit, length: Expression): LocalVariable | undefined {
  const { body } = unit.place;
  if (!body) return undefined;
  const { span } = length;
  const variable = unit.addLocal('array length', unit.model.size, span);
  const value = convert(unit, length, variable.type);
  body.hoisted.push({
    kind: 'declare',
    variable,
    initializer: [{ kind: 'value', offset: 0, value }],
    span,
  });
  return variable;
}

function parameterList({ inner }: Token): Token[][] {
  return splitAt(inner, ',').filter((tokens) => tokens.length > 0 && tokens[0].text !== '...');
}

/** Lengths that depend on other parameters are left open; a definition reads them again. */
function signature(unit: Unit, result: CType, list: Token): CType {
  const written = unit.within({ body: undefined, references: new Set() }, () =>
    parameterList(list).map((tokens) => readParameter(unit, tokens).qualified.type),
  );
  const isUnspecified = list.inner.length === 0 && !unit.cpp;
  const parameters = written.filter(({ kind }) => kind !== 'void');
  return types.functionOf(result, parameters, isUnspecified || hasText(list.inner, '...'));
}
