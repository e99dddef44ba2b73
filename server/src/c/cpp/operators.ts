import type { Span } from '../../project/source';
import { Unreadable } from '../limits';
import type { Expression } from '../model';
import { callOverloaded } from '../semantics/calls';
import { lookUp, lookUpIn } from '../semantics/lookup';
import type { Unit } from '../semantics/unit';
import { makeToken } from '../syntax/tokens';

/** The call that an operator on a class stands for; nothing where the built-in meaning applies. */
export function callOperator(
  unit: Unit,
  symbol: string,
  operands: Expression[],
  span: Span,
): Expression | undefined {
  const [receiver, ...rest] = operands;
  const mayBeFree = !['=', '[]', '()'].includes(symbol);
  const owner = (mayBeFree ? operands : [receiver]).find(({ type }) => type.kind === 'record');
  if (!owner) return undefined;
  const name = makeToken('name', `operator${symbol}`, -1, -1);
  const members = unit.memberScopes.get(owner.type);
  const method = members && owner === receiver ? lookUpIn(unit, members, name.text) : undefined;
  if (method?.kind === 'functions') {
    return callOverloaded(unit, method, name, { operands: rest, receiver, calleeSpan: span, span });
  }
  if (symbol === '=') return undefined;
  const free = lookUp(unit, name.text, members?.parent) ?? lookUp(unit, name.text);
  if (free?.kind !== 'functions') throw new Unreadable(`no ${name.text} is declared for a struct`);
  return callOverloaded(unit, free, name, { operands, calleeSpan: span, span });
}
