import type { Analysis } from '../../analysis/analysis';
import type { Statement } from '../../c/model';
import { sum } from '../../linker/placement/piece';
import { closure, referencesOf } from '../../linker/placement/reachability';
import type { Sources, TextEdit } from '../../project/source';
import type { Fixer } from '../fix';
import { textAt } from '../linking/script-edits';
import { countedLoop, type CountedLoop } from '../safety/counted-loop';
import { allExpressionsOf, statementsOf } from '../safety/syntax';
import { sceneOf } from '../scene';
import { fileText, indentOf, insertion, nextLineStart } from '../text/lines';
import { objectionToSplitting } from './dependence/legality';
import { loopsAround, objectionToRewriting } from './nest';
import { standsInBlock } from './rewrite';

/** Splits a loop whose code does not fit in L1P into loops that do. */
export const splitLoop: Fixer = {
  rules: ['l1p-conflict'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const around = scene && loopsAround(scene);
    const loop = around && countedLoop(around.loops[around.loops.length - 1]);
    if (!scene || !around || loop?.statement.body.kind !== 'block') return;
    const statements = loop.statement.body.body;
    const cuts = cutsIn(
      statements,
      sizeFinder(analysis, around.owner.id),
      scene.shares[0].run.setup.l1p,
    );
    if (cuts.length === 0) return;
    const band = { program: analysis.link.program, owner: around.owner, loops: [loop] };
    const objection =
      objectionToRewriting(analysis.sources, [loop]) ??
      (statements.some(({ kind }) => kind === 'declare')
        ? 'its body declares variables'
        : undefined) ??
      cuts
        .map((cut) => objectionToSplitting(band, statements.slice(0, cut), statements.slice(cut)))
        .find(Boolean);
    if (objection !== undefined)
      return yield { obstacle: `The loop cannot be split: ${objection}.` };

    const { file, start, end } = loop.statement.span;
    const isAlone = !standsInBlock(loop.statement, statementsOf(around.owner.body));
    const braces = isAlone ? [insertion(file, start, '{ '), insertion(file, end, ' }')] : [];
    const edits = cuts.flatMap((cut) =>
      restart(analysis.sources, loop, statements[cut - 1], statements[cut]),
    );
    if (edits.length === cuts.length) {
      yield {
        title: `Split the loop over ${loop.counter.name} into ${cuts.length + 1} loops`,
        edits: [...edits, ...braces],
      };
    }
  },
};

/** The positions at which a new loop must begin. */
function cutsIn(
  statements: Statement[],
  sizeOf: (part: Statement[]) => number,
  capacity: number,
): number[] {
  const cuts: number[] = [];
  for (let next = 1; next < statements.length; next++) {
    if (sizeOf(statements.slice(cuts.at(-1) ?? 0, next + 1)) > capacity) cuts.push(next);
  }
  return cuts;
}

/** The bytes of some statements, by their share of their function, and of all that they call. */
function sizeFinder(
  { link: { program }, layout }: Analysis,
  owner: string,
): (part: Statement[]) => number {
  const codeSize = (id: string): number =>
    program.functions.has(id) ? (layout.symbols.get(id)?.size ?? 0) : 0;
  const bytesPerExpression =
    codeSize(owner) / allExpressionsOf(program.functions.get(owner)?.body).length;
  return (part) => {
    const expressions = part.flatMap(allExpressionsOf);
    const named = expressions.flatMap((each) => (each.kind === 'function' ? each.id : []));
    const callees = closure(named, (id) => referencesOf(program, id));
    return expressions.length * bytesPerExpression + sum([...callees], codeSize);
  };
}

/** Closes the loop after one statement, and opens it again as it was written. */
function restart(
  sources: Sources,
  { statement }: CountedLoop,
  before: Statement,
  after: Statement,
): TextEdit[] {
  const { file, end } = before.span;
  if (end > after.span.start || !/[;}]$/.test(textAt(sources, before.span))) return [];
  const opening = textAt(sources, { ...statement.span, end: statement.body.span.start + 1 });
  const text = fileText(sources, file);
  const next = nextLineStart(text, end);
  if (!/^\s*(\/\/.*|\/\*.*\*\/)?\s*$/.test(text.slice(end, next)))
    return [insertion(file, end, ` } ${opening}`)];
  const indent = indentOf(sources, statement.span);
  return [insertion(file, next, `${indent}}\n${indent}${opening}\n`)];
}
