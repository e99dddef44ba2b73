import type { Analysis } from '../../analysis/analysis';
import { listed } from '../../analysis/wording';
import type { CFunction, CObject, Statement } from '../../c/model';
import { hasGuessedSize } from '../../linker/placement/conventions';
import { sum } from '../../linker/placement/piece';
import type { TextEdit } from '../../project/source';
import type { Fixer } from '../fix';
import { collidingObjects } from '../layout/colliding';
import { textAt } from '../linking/script-edits';
import { sharingOf } from '../safety/other-masters';
import { allExpressionsOf, statementsOf } from '../safety/syntax';
import { sceneOf, type Scene } from '../scene';
import { encloses, linesBefore } from '../text/lines';
import { freshName } from '../text/names';
import { braced, nested } from './rewrite';

/** Reads one byte of each line of a buffer first. Stores then hit L1D and pass the write buffer by. */
export const touchFirst: Fixer = {
  rules: ['write-buffer-stall'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const buffers = scene
      ? collidingObjects(scene).filter(({ type }) => !hasGuessedSize(type))
      : [];
    if (!scene) return;
    if (buffers.length === 0)
      return yield { obstacle: 'Only an array that is known by name can be read into L1D first.' };
    const names = listed(buffers.map(({ name }) => name));
    const objection =
      buffers.map(({ id }) => sharingOf(analysis, id)).find(Boolean) ??
      (sum(buffers, ({ type }) => type.size) > scene.shares[0].run.setup.l1d
        ? 'it would not fit'
        : undefined);
    if (objection !== undefined)
      return yield { obstacle: `Reading ${names} into L1D first is no cure: ${objection}.` };
    for (const statement of placesFor(scene, buffers)) {
      yield {
        title: `Touch ${names} first, so that the stores hit L1D`,
        edits: [touchLoops(scene, statement, buffers)],
      };
    }
  },
};

/** Statements that lead to the loop and in which the buffers are known by name, outermost first. */
function placesFor({ analysis, shares, finding }: Scene, buffers: CObject[]): Statement[] {
  const chain = new Set(
    shares.flatMap(({ run, rows }) => run.rows[rows[0]].scopes.map((scope) => scope.function)),
  );
  const owners = [...chain].flatMap((id) => analysis.link.program.functions.get(id) ?? []);
  return owners.flatMap((owner) =>
    blockStatements(analysis, owner).filter((statement) => {
      const expressions = allExpressionsOf(statement);
      const callsIt = expressions.some((each) => each.kind === 'function' && chain.has(each.id));
      const isNamed = ({ id, name }: CObject): boolean =>
        expressions.some((each) => each.kind === 'object' && each.id === id) &&
        ![...owner.locals, ...owner.parameters].some((local) => local.name === name);
      return (callsIt || encloses(statement.span, finding.span)) && buffers.every(isNamed);
    }),
  );
}

/** Those before which a block may stand: not declarations, and not loops that a pragma describes. */
function blockStatements({ sources }: Analysis, { body }: CFunction): Statement[] {
  const isPlain = (statement: Statement): boolean =>
    statement.kind === 'loop'
      ? !statement.mustIterate && statement.unroll === undefined
      : statement.kind === 'expression';
  return statementsOf(body)
    .flatMap((each) =>
      each.kind === 'block' && textAt(sources, each.span).startsWith('{') ? each.body : [],
    )
    .filter(isPlain);
}

function touchLoops(
  { analysis, device }: Scene,
  { span }: Statement,
  buffers: CObject[],
): TextEdit {
  const { sources } = analysis;
  const offset = freshName(analysis, span.file, 'touched');
  const loops = buffers.flatMap(({ id, name, type }) => {
    const isMeasurable = analysis.link.program.units
      .flatMap((unit) => unit.objectDeclarations)
      .every((each) => each.id !== id || each.type.size > 0);
    const bytes = isMeasurable ? `sizeof ${name}` : String(type.size);
    return [
      `for (${offset} = 0; ${offset} < ${bytes}; ${offset} += ${device.l1d.lineBytes})`,
      ...nested(sources, span.file, [`(void)((volatile char *)&${name})[${offset}];`]),
    ];
  });
  const comment = '/* Bring the lines into L1D, so that the stores below hit. */';
  return linesBefore(
    sources,
    span,
    braced(sources, span.file, [comment, `unsigned int ${offset};`, ...loops]),
  );
}
