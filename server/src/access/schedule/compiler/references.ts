import type { Statement, Touch, Value } from '#simcore/program/program';
import { escapes } from '#simcore/program/statements';
import { keyOf, numberOf } from '#simcore/program/values';
import type { InnerLoop } from '../scheduler';
import type { Context } from './context';
import { linearOf } from './linear';

/** An access of an inner loop, as the compiler sees it. */
export interface Reference {
  touch: Touch;
  /** Its place in source order. */
  order: number;
  address: Value;
  /** Present if it is affine. */
  stride?: Value;
  /** The stride, if that is a constant. */
  step?: number;
  /** Equal for affine accesses that stay `offset`s apart. */
  family?: string;
  offset: number;
  /** Equal for accesses of the same bytes in every pass. */
  location: string;
  /** Every pass makes it, or makes one like it in the other arm of a branch. */
  certain: boolean;
}

export function referencesOf({ accesses, lists }: InnerLoop): Reference[] {
  const references = accesses.map(({ touch, address, stride, conditional }, order): Reference => {
    const { base, offset } = linearOf(address);
    const family = stride && `${base} by ${keyOf(stride)}`;
    const location = family ? `${family} at ${offset} of ${touch.size}` : `site ${touch.site}`;
    const step = numberOf(stride);
    return { touch, order, address, stride, step, family, offset, location, certain: !conditional };
  });
  if (references.every(({ certain }) => certain)) return references;
  const actions = new Map(references.map((each) => [each.touch.site, actionOf(each)]));
  const certain = certainActions(lists.flat(), actions);
  return references.map((each) =>
    certain.has(actionOf(each)) ? { ...each, certain: true } : each,
  );
}

/** Equal for accesses of which one can do for both. */
export function actionOf({ touch, location }: Reference): string {
  return `${touch.write ? 'write' : 'read'} ${location}`;
}

/** Whether two accesses may reach the same bytes, in the same pass or in different ones. */
export function mayMeet(first: Reference, second: Reference, context: Context): boolean {
  if (!first.family || first.family !== second.family)
    return context.mayAlias(first.touch, second.touch);
  if (first.step === undefined) return true;
  const period = Math.abs(first.step);
  const apart = second.offset - first.offset;
  if (period === 0) return apart < first.touch.size && -apart < second.touch.size;
  const ahead = ((apart % period) + period) % period;
  return ahead < first.touch.size || period - ahead < second.touch.size;
}

/** How many passes after `first` the same bytes are reached by `second`, where that is known. */
export function passesBetween(first: Reference, second: Reference): number | undefined {
  if (!first.family || first.family !== second.family) return undefined;
  if (first.step === 0 || first.touch.size !== second.touch.size) return undefined;
  if (first.offset === second.offset) return 0;
  const passes = (first.offset - second.offset) / (first.step ?? NaN);
  return Number.isInteger(passes) ? passes : undefined;
}

function certainActions(list: Statement[], actions: ReadonlyMap<number, string>): Set<string> {
  const certain = new Set<string>();
  for (const statement of list) {
    if (statement.op === 'touch') certain.add(actions.get(statement.site) ?? '');
    else if (statement.op === 'block') {
      for (const action of certainActions(statement.body, actions)) certain.add(action);
    } else if (statement.op === 'if') {
      const otherwise = certainActions(statement.otherwise, actions);
      for (const action of certainActions(statement.then, actions))
        if (otherwise.has(action)) certain.add(action);
    }
    if (escapes([statement])) break;
  }
  return certain;
}
