import type { Annotation } from '../../preprocess/model';
import { attempt, Unreadable } from '../limits';
import type { Expression, Statement } from '../model';
import { declaredBy, type Item } from '../syntax/outline';
import { tokenizeDetached } from '../syntax/tokenize';
import {
  type Extent,
  extentOf,
  indexOfText,
  splitAt,
  type Token,
  visitTokens,
} from '../syntax/tokens';
import { visitOperands } from '../walk';
import { readExpression } from './expressions';
import { convert, isPlace } from './operators';
import type { Unit } from './unit';

/** Reads a statement together with the `stallscope-` comments before it. */
export function annotated(unit: Unit, tokens: Token[], read: () => Statement[]): Statement[] {
  const extent = extentOf(tokens);
  if (unit.annotationsBefore(extent).length === 0) return read();
  noteIgnores(unit, extent);
  const statements = read();
  const before: Statement[] = [];
  const after: Statement[] = [];
  for (const annotation of assumptionsBefore(unit, extent)) {
    // Before `n = read();`, the writer means the value that the statement gives to `n`.
    const place = setsName(tokens, statements, annotation) ? after : before;
    place.push(...readAssumption(unit, annotation));
  }
  return [...before, ...statements, ...after];
}

/** Notes the comments before a declaration or definition outside functions. */
export function noteAnnotations(unit: Unit, item: Item): void {
  noteIgnores(unit, item);
  const assumptions = item.body ? [] : assumptionsBefore(unit, item);
  if (assumptions.length === 0) return;
  for (const name of declaredBy(item.head).names) {
    const named = assumptions.filter((annotation) => subjectOf(annotation) === name);
    unit.objectAssumptions.set(name, [...(unit.objectAssumptions.get(name) ?? []), ...named]);
  }
}

/** Those before the definition, and those before any object that the body has used. */
export function assumptionsAtEntry(unit: Unit, item: Item): Statement[] {
  const used = [...unit.place.references].map((id) => unit.objects.get(id)?.name ?? '');
  const onObjects = used.flatMap((name) => unit.objectAssumptions.get(name) ?? []);
  const annotations = [...onObjects, ...assumptionsBefore(unit, item)];
  return annotations.flatMap((annotation) => readAssumption(unit, annotation));
}

function noteIgnores(unit: Unit, extent: Extent): void {
  for (const { kind, text } of unit.annotationsBefore(extent)) {
    if (kind !== 'ignore') continue;
    const [list] = text.split(/:|\s-+\s|\(/);
    unit.result.ignores.push({ rules: list.match(/[\w-]+/g) ?? [], span: unit.span(extent) });
  }
}

function assumptionsBefore(unit: Unit, extent: Extent): Annotation[] {
  return unit.annotationsBefore(extent).filter(({ kind }) => kind === 'assume');
}

function subjectOf(annotation: Annotation): string | undefined {
  return /\w+/.exec(annotation.expanded)?.[0];
}

function setsName(tokens: Token[], statements: Statement[], annotation: Annotation): boolean {
  const name = subjectOf(annotation);
  if (statements.some((each) => each.kind === 'declare' && each.variable.name === name))
    return true;
  if (statements.at(-1)?.kind !== 'expression') return false;
  let isPassedByAddress = false;
  visitTokens(tokens, (token, previous) => {
    isPassedByAddress ||= token.text === name && previous?.text === '&';
  });
  return isPassedByAddress || (tokens[0].text === name && indexOfText(tokens, '=') < tokens.length);
}

function readAssumption(unit: Unit, annotation: Annotation): Statement[] {
  const { span, text } = annotation;
  const clauses = splitAt(
    tokenizeDetached(annotation.expanded.replace(/;\s*$/, ''), unit.cpp),
    ',',
  );
  return attempt(
    () =>
      clauses.map((tokens): Statement => {
        const equals = indexOfText(tokens, '=');
        const target = readExpression(unit, tokens.slice(0, equals));
        if (!isPlace(target)) throw new Unreadable('it names no variable that is visible here');
        const value = convert(unit, readExpression(unit, tokens.slice(equals + 1)), target.type);
        for (const root of [target, value]) {
          visitOperands(root, (part: Expression) => (part.span = span));
        }
        return { kind: 'assume', target, value, text, span };
      }),
    (reason) => {
      unit.result.problems.push({ span, message: `stallscope-assume was not applied: ${reason}.` });
      return [];
    },
  );
}
