import type { Span } from '../../project/source';
import type { CType, Initializer } from '../model';
import type { Named } from '../semantics/declarations';
import { readOrUnknown, unevaluated } from '../semantics/expressions';
import { readInitializer } from '../semantics/initializers';
import { convert, decayed, unknown } from '../semantics/operators';
import type { Binding } from '../semantics/scope';
import { DEDUCED } from '../semantics/specifiers';
import type { Unit } from '../semantics/unit';
import { hasText, type Token } from '../syntax/tokens';
import { isArithmetic } from '../types/types';

/** The expression of `= x`, `(x)` or `{x}`. */
function valueTokens(initializer: Token[]): Token[] {
  const value = initializer[0].text === '=' ? initializer.slice(1) : initializer;
  return value.length === 1 && value[0].kind === 'group' ? value[0].inner : value;
}

/** Replaces `auto`, `auto *` and `auto &` by the initialiser's type. */
export function deduceType(unit: Unit, declarator: Named): Named {
  const { qualified, initializer } = declarator;
  const { type } = qualified;
  const isIndirect = type.kind === 'pointer' && type.target === DEDUCED;
  if (!initializer || (type !== DEDUCED && !isIndirect)) return declarator;
  const value = unevaluated(unit, () => readOrUnknown(unit, valueTokens(initializer)));
  const deduced =
    isIndirect && type.reference ? { ...type, target: value.type } : decayed(unit, value).type;
  return { ...declarator, qualified: { ...qualified, type: deduced } };
}

/** A const scalar with a constant value is a constant expression in C++, and takes no memory. */
export function constantBinding(unit: Unit, declarator: Named): Binding | undefined {
  const { qualified, initializer, keywords, name } = declarator;
  if (!initializer || !qualified.const || qualified.volatile) return undefined;
  if (!isArithmetic(qualified.type) || keywords.has('extern') || name.path) return undefined;
  const tokens = valueTokens(initializer);
  if (tokens.length === 0) return undefined;
  const value = unevaluated(unit, () => convert(unit, readOrUnknown(unit, tokens), qualified.type));
  return value.kind === 'constant'
    ? { kind: 'constant', value: value.value, type: value.type }
    : undefined;
}

/** `T x(a)` and `T x{a, b}`. */
export function readCppInitializer(
  unit: Unit,
  type: CType,
  [list]: Token[],
): { type: CType; initializer: Initializer } {
  const isConstructed = list.text !== '{}' && type.kind !== 'vector' && hasText(list.inner, ',');
  if (!isConstructed) {
    const isCopy = list.text !== '{}' && !hasText(list.inner, ',') && list.inner.length > 0;
    return readInitializer(unit, type, isCopy ? list.inner : [{ ...list, text: '{}' }]);
  }
  return constructedValue(type, unit.span(list));
}

/** For an object whose constructor is not followed. */
export function constructedValue(
  type: CType,
  span: Span,
): { type: CType; initializer: Initializer } {
  const value = unknown('constructed value', type, span);
  return { type, initializer: [{ kind: 'value', offset: 0, value }] };
}
