import type { Span } from '../../project/source';
import type { CType, Expression } from '../model';
import { callOverloaded } from '../semantics/calls';
import { readOrUnknown } from '../semantics/expressions';
import type { FunctionsBinding, Scope } from '../semantics/scope';
import type { Unit } from '../semantics/unit';
import type { Item } from '../syntax/outline';
import { indexOfText, makeToken, splitAt, type Token } from '../syntax/tokens';

const CONSTRUCTOR = 'constructor';
const DESTRUCTOR = 'destructor';

/** Spells a constructor or destructor of the class `scope` as an ordinary method. */
export function asPlainMethod(item: Item, scope: Scope): Item {
  const { head, body } = item;
  if (scope.record?.kind !== 'record') return item;
  const list = indexOfText(head, '()');
  const name: Token | undefined = head[list - 1];
  const className = scope.record.name.replace(/<.*/, '');
  const written = name?.path?.at(-1)?.name ?? name?.text;
  if (name?.kind !== 'name' || list === head.length || written?.replace('~', '') !== className)
    return item;
  const text = head[list - 2]?.text === '~' || written !== className ? DESTRUCTOR : CONSTRUCTOR;
  const assignments = splitAt(head.slice(indexOfText(head, ':', list) + 1), ',').flatMap(
    assignment,
  );
  return {
    ...item,
    head: [
      { ...name, kind: 'keyword', text: 'void' },
      { ...name, text, path: undefined },
      head[list],
    ],
    body: body && { ...body, inner: [...assignments, ...body.inner] },
  };
}

/** The member initialiser `a(x)` as the statement `this->a = (x);`. */
function assignment([name, value]: (Token | undefined)[]): Token[] {
  if (!name || !value) return [];
  const at = (kind: Token['kind'], text: string): Token =>
    makeToken(kind, text, name.start, name.end);
  const operand = value.inner.length > 0 ? { ...value, text: '()' } : at('number', '0');
  const semicolon = { ...at('symbol', ';'), end: value.end };
  return [at('name', 'this'), at('symbol', '->'), name, at('symbol', '='), operand, semicolon];
}

export function constructorsOf(unit: Unit, type: CType): FunctionsBinding | undefined {
  const binding = unit.memberScopes.get(type)?.bindings.get(CONSTRUCTOR);
  return binding?.kind === 'functions' ? binding : undefined;
}

/** The call that constructs `receiver` from the bracketed `list`, if its class has constructors. */
export function construct(
  unit: Unit,
  receiver: Expression,
  list: Token | undefined,
  span: Span,
): Expression | undefined {
  const binding = constructorsOf(unit, receiver.type);
  if (!binding) return undefined;
  const operands = splitAt(list?.inner ?? [], ',').map((tokens) => readOrUnknown(unit, tokens));
  const name = makeToken('name', CONSTRUCTOR, -1, -1);
  return callOverloaded(unit, binding, name, { operands, receiver, calleeSpan: span, span });
}
