import type { Analysis } from '../../analysis/analysis';
import type { CFunction, Expression, LocalVariable } from '../../c/model';
import type { Span } from '../../project/source';
import { textAt } from '../linking/script-edits';
import type { Call } from '../safety/pointer-flow';
import { allExpressionsOf, dimensionsOf } from '../safety/syntax';
import { fileText, withoutCommentsAndStrings } from '../text/lines';
import { mentions, occurrences } from '../text/names';
import type { ArrayVariable } from './array-shape';

/** `float a[][W]` or `float (*a)[W]`, up to and including the last length. */
const ROWS_DECLARED =
  /^(\s*\w[\w\s]*(?:\([\w\s]*\*[\w\s]*\)\s*|\[[^\]]*\]\s*)(?:\[[^\]]*\]\s*)*\[)([^\]]+)\]\s*$/;

/** A parameter that points to rows. */
export interface RowParameter {
  owner: CFunction;
  local: LocalVariable;
}

/** Matrices and the parameters that they are passed to, whose rows must all be equally long. */
export interface RowFamily {
  arrays: ArrayVariable[];
  parameters: RowParameter[];
  /** The names in the calls that pass one member to another. */
  handovers: Set<Expression>;
  /** A parameter that also receives something else, such as a pointer into a matrix. */
  mixed?: RowParameter;
}

type Member = ArrayVariable | RowParameter;

interface Handover {
  name: Expression;
  from?: Member;
  to: RowParameter;
}

export function rowFamilyOf(analysis: Analysis, array: ArrayVariable): RowFamily {
  const all = handoversIn(analysis);
  const members = new Map<LocalVariable | string, Member>([[keyOf(array), array]]);
  const own = new Set<Handover>();
  // A map's iterator also visits what is added on the way.
  for (const key of members.keys()) {
    for (const handover of all) {
      const ends = [handover.from ?? [], handover.to].flat();
      if (!ends.some((end) => keyOf(end) === key)) continue;
      own.add(handover);
      for (const end of ends) members.set(keyOf(end), end);
    }
  }
  return {
    arrays: [...members.values()].filter((each) => 'type' in each),
    parameters: [...members.values()].flatMap((each) => ('type' in each ? [] : each)),
    handovers: new Set([...own].map(({ name }) => name)),
    mixed: [...own].find(({ from }) => !from)?.to,
  };
}

/**
 * The text of the parameter's last length in the definition and in every prototype. Absent where the
 * function is named in any other way than these and direct calls, as its address may then be taken.
 */
export function rowLengthsOf(
  analysis: Analysis,
  { owner, local }: RowParameter,
): Span[] | undefined {
  const { units, functions } = analysis.link.program;
  const calls = [...functions.values()].flatMap(callsIn).map(({ callee }) => callee.span);
  const seeing = units.filter(({ file }) => !owner.static || file === owner.file);
  const spans = [...new Set(seeing.flatMap(({ files }) => files))].flatMap((file) => {
    const text = fileText(analysis.sources, file);
    const code = mentions(text, owner.name) ? withoutCommentsAndStrings(text) : '';
    return occurrences(code, owner.name)
      .filter((at) => !calls.some((call) => call.file === file && call.start === at))
      .filter((at) => !/^[ \t]*#\s*(pragma|include)/.test(lineUpTo(code, at)))
      .map((at) => lengthIn(file, code, at + owner.name.length, owner.parameters.indexOf(local)));
  });
  return spans.length > 0 && spans.every((span) => span !== undefined) ? spans : undefined;
}

function lineUpTo(code: string, at: number): string {
  return code.slice(code.lastIndexOf('\n', at) + 1, at);
}

function lengthIn(file: string, code: string, from: number, position: number): Span | undefined {
  const [, opening, list] = /^(\s*\()((?:[^()]|\([^(),]*\))*)\)/.exec(code.slice(from)) ?? [];
  const parameters = list?.split(',') ?? [];
  const [, before, length] = ROWS_DECLARED.exec(parameters[position] ?? '') ?? [];
  if (length === undefined) return undefined;
  const start = from + opening.length + [...parameters.slice(0, position), before].join().length;
  return { file, start, end: start + length.length };
}

function keyOf(member: Member): LocalVariable | string {
  return 'local' in member ? member.local : member.id;
}

function callsIn({ body }: CFunction): Call[] {
  return allExpressionsOf(body).filter((each) => each.kind === 'call');
}

function handoversIn(analysis: Analysis): Handover[] {
  const { functions } = analysis.link.program;
  return [...functions.values()].flatMap((caller) =>
    callsIn(caller).flatMap(({ callee, arguments: values }) => {
      const owner = callee.kind === 'function' ? functions.get(callee.id) : undefined;
      if (!owner?.body) return [];
      return owner.parameters.slice(0, values.length).flatMap((local, position) => {
        const rows = rowsOf(local);
        if (rows === '') return [];
        const name = nameIn(values[position]);
        const from = memberNamed(analysis, caller, name);
        const isAlike = from && rowsOf('type' in from ? from : from.local) === rows;
        const isBare = isAlike && standsAlone(analysis, name, values[position - 1] ?? callee, from);
        return { name, from: isBare ? from : undefined, to: { owner, local } };
      });
    }),
  );
}

/** A cast before the name would keep the old length. */
function standsAlone(
  { sources }: Analysis,
  { span }: Expression,
  previous: Expression,
  member: Member,
): boolean {
  const { name } = 'type' in member ? member : member.local;
  const written = textAt(sources, { ...span, start: previous.span.end });
  return previous.span.file === span.file && /^[\s)]*[,(]\s*(\w+)$/.exec(written)?.[1] === name;
}

/** The sizes in bytes of a row and of its parts; empty for what has no rows. */
function rowsOf({ type }: Pick<LocalVariable, 'type'>): string {
  const rows = type.kind === 'pointer' ? dimensionsOf(type.target) : dimensionsOf(type).slice(1);
  return rows.map(({ size, element }) => `${size}/${element.size}`).join();
}

function nameIn(value: Expression): Expression {
  const isDecay = value.kind === 'address' && value.operand.type.kind === 'array';
  return isDecay || value.kind === 'convert' ? nameIn(value.operand) : value;
}

function memberNamed({ link }: Analysis, owner: CFunction, name: Expression): Member | undefined {
  if (name.kind === 'object' && name.type.kind === 'array') {
    const object = link.program.objects.get(name.id);
    return object?.defined ? object : undefined;
  }
  if (name.kind !== 'local') return undefined;
  const local = name.variable;
  if (owner.parameters.includes(local)) return { owner, local };
  return local.type.kind === 'array' ? { ...local, local, owner } : undefined;
}
