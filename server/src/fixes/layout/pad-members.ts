import type { Analysis } from '../../analysis/analysis';
import { byteSize, listed } from '../../analysis/wording';
import type { Field, RecordType } from '../../c/model';
import { elementOf } from '../../c/types/types';
import type { TextEdit } from '../../project/source';
import type { Fixer, Obstacle, Proposal } from '../fix';
import { sameStart, textAt } from '../linking/script-edits';
import { witnessOfRecord } from '../safety/record-shape';
import { allExpressionsOf } from '../safety/syntax';
import { collisionOf, type Scene } from '../scene';
import { fileText, indentOf, insertion, nextLineStart } from '../text/lines';
import { freshName } from '../text/names';
import { COLLISIONS, offsetsFor } from './colliding';

/** Puts spare members between the arrays of a structure. */
export const padMembers: Fixer = {
  rules: COLLISIONS,
  *propose(finding, analysis) {
    const scene = collisionOf(finding, analysis);
    if (scene) yield* spacedMembers(scene, offsetsFor(scene));
  },
};

export function* spacedMembers(scene: Scene, offsets: number[]): Iterable<Proposal | Obstacle> {
  const { analysis } = scene;
  for (const { record, fields } of recordsInUse(scene)) {
    const names = listed(fields.map(({ name }) => name));
    // A lone array can only collide with itself in the next structure of an array.
    const padded = fields.length > 1 ? fields.slice(0, -1) : fields;
    const witness = witnessOfRecord(analysis, record);
    if (witness !== undefined) {
      yield { obstacle: `The structure that holds ${names} must keep its shape: ${witness}.` };
      continue;
    }
    for (const bytes of offsets) {
      const edits = padded.flatMap((field) => paddingAfter(analysis, field, bytes));
      if (edits.length > 0)
        yield { title: `Space the members ${names} by ${byteSize(bytes)}`, edits };
    }
  }
}

/** The structures whose large arrays the loop reaches, here or by way of a caller. */
export function recordsInUse({
  analysis,
  device,
  shares,
}: Scene): { record: RecordType; fields: Field[] }[] {
  const { program } = analysis.link;
  const scopes = shares.flatMap(({ run, rows }) => rows.flatMap((row) => run.rows[row].scopes));
  const bodies = [...new Set(scopes.map((scope) => scope.function))].map(
    (id) => program.functions.get(id)?.body,
  );
  const found: { record: RecordType; fields: Field[] }[] = [];
  for (const expression of bodies.flatMap(allExpressionsOf)) {
    if (expression.kind !== 'member') continue;
    const {
      field,
      record: { type: record },
    } = expression;
    const isLarge = field.type.kind === 'array' && field.type.size > device.l1d.lineBytes;
    if (!isLarge || record.kind !== 'record' || record.union) continue;
    const known = found.find((each) =>
      sameStart(each.record.fields[0].span, record.fields[0].span),
    );
    if (!known) found.push({ record, fields: [field] });
    else if (!known.fields.some(({ name }) => name === field.name)) known.fields.push(field);
  }
  return found.map(({ record, fields }) => ({
    record,
    fields: fields.toSorted((a, b) => a.offset - b.offset),
  }));
}

function paddingAfter(analysis: Analysis, field: Field, bytes: number): TextEdit[] {
  const { sources } = analysis;
  const { file, end } = field.span;
  const text = fileText(sources, file);
  const [rest, separator] = /^(?:\s*\[[^\]]*\])*\s*([,;])/.exec(text.slice(end)) ?? [];
  if (rest === undefined || !textAt(sources, field.span).includes(field.name)) return [];
  const name = freshName(analysis, file, `${field.name}_pad`);
  const at = end + rest.length;
  if (separator === ',') {
    const elements = Math.ceil(bytes / elementOf(field.type).size);
    return [insertion(file, at, ` ${name}[${elements}],`)];
  }
  const next = nextLineStart(text, at);
  const member = `char ${name}[${bytes}];`;
  const endsLine = /^\s*(\/\/.*|\/\*.*\*\/)?\s*$/.test(text.slice(at, next));
  if (!endsLine) return [insertion(file, at, ` ${member}`)];
  return [
    insertion(
      file,
      next,
      `${indentOf(sources, field.span)}${member} /* staggers the arrays in the cache */\n`,
    ),
  ];
}
