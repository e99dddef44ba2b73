import type { Analysis } from '../../analysis/analysis';
import type { CProgram, CType, Expression, RecordType } from '../../c/model';
import { nameOf } from '../../project/paths';
import { sameStart } from '../linking/script-edits';
import { fileText } from '../text/lines';
import { exposureOf } from './exposure';
import { OUTSIDE, pointerFlowOf, type Storage } from './pointer-flow';
import { allExpressionsOf, bodiesOf, isZeroed, statementsOf } from './syntax';
import { inactiveMention, unreadMention } from './unread-text';

type Holds = (type: CType) => boolean;

/** A clause on what could notice a new member in a structure. */
export function witnessOfRecord(analysis: Analysis, record: RecordType): string | undefined {
  const { program } = analysis.link;
  const holds: Holds = (type) => contains(type, record);
  const instances = [...program.objects.values()].filter(({ type }) => holds(type));
  const expressions = bodiesOf(program).flatMap(allExpressionsOf);
  const measures = program.units
    .flatMap((unit) => unit.sizeofUses)
    .filter(({ type }) => holds(type));
  if (measures.length > 0) return 'sizeof measures it';
  const foreign = instances.find(({ defined }) => !defined);
  if (foreign) return `${foreign.name} is defined outside the C sources`;
  if (hasValuesByPosition(program, holds)) return 'an initialiser lists its members in order';
  if (expressions.some((each) => overlays(each, holds)))
    return 'it is used as another type or as a whole';
  if (isDeclaredTwice(analysis, record)) return 'another file declares it again';
  const lookUp = (each: (typeof instances)[number]): string | undefined =>
    unreadMention(analysis, each) ?? inactiveMention(analysis, each);
  return (
    instances.map(lookUp).find(Boolean) ??
    exposedStorage(program, expressions, holds) ??
    pointerIntoAutomatic(program, expressions, holds) ??
    offsetTaken(analysis, record)
  );
}

function contains(type: CType, record: RecordType): boolean {
  if (type.kind === 'array') return contains(type.element, record);
  if (type.kind !== 'record' || type.fields.length === 0) return false;
  return (
    sameStart(type.fields[0].span, record.fields[0].span) ||
    type.fields.some((field) => contains(field.type, record))
  );
}

function hasValuesByPosition(program: CProgram, holds: Holds): boolean {
  const locals = bodiesOf(program)
    .flatMap(statementsOf)
    .flatMap((each) =>
      each.kind === 'declare' ? { type: each.variable.type, initializer: each.initializer } : [],
    );
  return [...program.objects.values(), ...locals].some(
    ({ type, initializer }) => holds(type) && !isZeroed(initializer),
  );
}

/** A cast to or from it, a union around it, or a call that takes it with a length of its own. */
function overlays(expression: Expression, holds: Holds): boolean {
  const pointsToIt = ({ type }: Expression): boolean =>
    type.kind === 'pointer' && holds(type.target);
  if (expression.kind === 'convert')
    return pointsToIt(expression) !== pointsToIt(expression.operand) && !isNull(expression.operand);
  if (expression.kind === 'constant') return pointsToIt(expression) && !isNull(expression);
  if (expression.kind === 'literal') return holds(expression.type);
  if (expression.kind !== 'member') return false;
  const { type } = expression.record;
  return type.kind === 'record' && type.union && holds(type);
}

function isNull(expression: Expression): boolean {
  return expression.kind === 'constant' && expression.value === 0;
}

/** A pointer to one member may be used to reach the next, where we cannot see it. */
function exposedStorage(
  program: CProgram,
  expressions: Expression[],
  holds: Holds,
): string | undefined {
  const flow = pointerFlowOf(program);
  const storages = new Set<Storage>(
    expressions
      .filter(({ kind, type }) => kind !== 'call' && holds(type))
      .flatMap((each) => flow.storageOf(each)),
  );
  if (storages.has(OUTSIDE)) return 'code without source may hand one in';
  const escape = [...storages].map((each) => exposureOf(program).escapes.get(each)).find(Boolean);
  if (escape !== undefined) return escape;
  const isSubtracted = expressions.some(
    (each) => each.kind === 'distance' && flow.targetsOf(each.left).some((to) => storages.has(to)),
  );
  if (isSubtracted) return 'pointers into it are subtracted';
  const routines = expressions.flatMap((each) =>
    each.kind === 'call' &&
    each.arguments.some((argument) => flow.targetsOf(argument).some((to) => storages.has(to)))
      ? flow.calleesOf(each).filter((callee) => typeof callee === 'string')
      : [],
  );
  return routines.length > 0
    ? `it goes to ${routines[0]}, which may run across members`
    : undefined;
}

/** A run shows how far such a pointer goes in a static structure, but not in one on the stack. */
function pointerIntoAutomatic(
  program: CProgram,
  expressions: Expression[],
  holds: Holds,
): string | undefined {
  const flow = pointerFlowOf(program);
  const subscripted = new Set(
    expressions.flatMap((each) =>
      each.kind === 'deref' && each.pointer.kind === 'offset' ? each.pointer.pointer : [],
    ),
  );
  const isPointedInto = expressions.some(
    (each) =>
      each.kind === 'address' &&
      !subscripted.has(each) &&
      each.operand.kind === 'member' &&
      holds(each.operand.record.type) &&
      flow.storageOf(each.operand).some((storage) => typeof storage === 'object'),
  );
  return isPointedInto ? 'a pointer leads to a member of one on the stack' : undefined;
}

/** Each file then has a type of its own, and only one of them would change. */
function isDeclaredTwice({ link }: Analysis, record: RecordType): boolean {
  const { units } = link.program;
  const types = units.flatMap(({ objectDeclarations, functions }) => [
    ...objectDeclarations.map(({ type }) => type),
    ...functions.flatMap(({ type }) => type.parameters),
  ]);
  return types
    .map(pointee)
    .some(
      (type) =>
        type.kind === 'record' &&
        type.size === record.size &&
        type.fields.at(0)?.name === record.fields[0].name &&
        !sameStart(type.fields[0].span, record.fields[0].span),
    );
}

function pointee(type: CType): CType {
  if (type.kind === 'pointer') return pointee(type.target);
  return type.kind === 'array' ? pointee(type.element) : type;
}

/** `offsetof` is folded to a constant before the model is built, so the text is searched. */
function offsetTaken({ link, sources }: Analysis, record: RecordType): string | undefined {
  const names = new Set(record.fields.map(({ name }) => name));
  const file = [...new Set(link.program.units.flatMap((unit) => unit.files))].find((each) =>
    [...fileText(sources, each).matchAll(/\boffsetof\s*\([^,]*,\s*(\w+)/g)].some((match) =>
      names.has(match[1]),
    ),
  );
  return file && `${nameOf(file)} takes the offset of a member`;
}
