import type { Statement } from '../../c/model';
import type { Sources, TextEdit } from '../../project/source';
import type { Fixer, Obstacle, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { isLocal, type CountedLoop } from '../safety/counted-loop';
import { allExpressionsOf, statementsOf } from '../safety/syntax';
import { badOrderOf, type Scene } from '../scene';
import { removal, withoutCommentsAndStrings } from '../text/lines';
import { mentions } from '../text/names';
import { isDeadAfter, objectionToReordering } from './dependence/legality';
import {
  isPerfect,
  objectionToHoisting,
  objectionToRewriting,
  pairsAround,
  type Pair,
} from './nest';
import { braced, linesOf, nested, replacement, sidesOf, standsInBlock } from './rewrite';
import { walksAlongRows } from './strides';

/** Swaps loops, so that the innermost one walks along the cache lines. */
export const interchangeLoops: Fixer = {
  rules: ['l1d-thrashing', 'l1d-conflict', 'l1d-capacity', 'l2-conflict', 'write-buffer-stall'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = badOrderOf(finding, analysis);
    const [pair, around] = scene ? pairsAround(scene) : [];
    if (!scene || !pair) return;
    yield* interchanged(scene, pair);
    if (around?.inner.statement !== pair.outer.statement || !isPerfect(pair) || !isPerfect(around))
      return;
    const loops = [around.outer, pair.outer, pair.inner];
    const objection =
      objectionToRewriting(analysis.sources, loops) ??
      objectionToReordering({ ...around.band, loops }, [2, 1, 0]);
    if (objection === undefined) yield swapped(analysis.sources, around.outer, pair.inner);
  },
};

function* interchanged({ analysis, device }: Scene, pair: Pair): Iterable<Proposal | Obstacle> {
  const { sources } = analysis;
  const { outer, inner } = pair;
  const objection = objectionToHoisting(sources, pair);
  if (objection !== undefined) {
    yield {
      obstacle: `The loops over ${outer.counter.name} and ${inner.counter.name} must keep their order: ${objection}.`,
    };
  } else if (walksAlongRows(pair, device.l1d.lineBytes)) {
    yield { obstacle: `The loop over ${inner.counter.name} already walks along the cache lines.` };
  } else if (isPerfect(pair)) {
    yield swapped(sources, outer, inner);
  } else {
    const edits = withStartApart(sources, pair);
    if (edits) yield { title: titleOf(outer, inner), edits };
  }
}

function swapped(sources: Sources, outer: CountedLoop, inner: CountedLoop): Proposal {
  const [first, second] = [outer.statement.headerSpan, inner.statement.headerSpan];
  const edits = [
    { span: first, text: textAt(sources, second) },
    { span: second, text: textAt(sources, first) },
  ];
  return { title: titleOf(outer, inner), edits };
}

function titleOf(outer: CountedLoop, inner: CountedLoop): string {
  return `Interchange the loops over ${outer.counter.name} and ${inner.counter.name}`;
}

/** A loop of its own starts every result. They are then summed where they will be stored. */
function withStartApart(sources: Sources, pair: Pair): TextEdit[] | undefined {
  const { band, outer, inner, start, saved } = pair;
  const { span } = outer.statement;
  const started = start && sidesOf(sources, start);
  const place = saved ? sidesOf(sources, saved.store)?.left : started?.left;
  const uses = allExpressionsOf(inner.statement).filter(
    (each) => saved && isLocal(each, saved.sum),
  );
  if (
    !started ||
    place === undefined ||
    pair.declarations.length > 0 ||
    hasCommentBeside(sources, pair)
  )
    return undefined;
  if (saved) {
    const isWritten = uses.every((use) => textAt(sources, use.span) === saved.sum.name);
    const isHidden = statementsOf(inner.statement).some(
      (each) => each.kind === 'declare' && mentions(place, each.variable.name),
    );
    if (!isWritten || isHidden || !isDeadAfter(band, saved.sum)) return undefined;
  }
  const [outerHeader, innerHeader] = [outer, inner].map(({ statement }) =>
    textAt(sources, statement.headerSpan),
  );
  const summed = place.startsWith('*') ? `(${place})` : place;
  const innerLoop = linesOf(sources, inner.statement.span, [
    { span: inner.statement.headerSpan, text: outerHeader },
    ...uses.map((use) => ({ span: use.span, text: summed })),
  ]);
  const lines = [
    outerHeader,
    ...nested(sources, span.file, [`${place} = ${started.right};`]),
    innerHeader,
    ...nested(sources, span.file, innerLoop),
  ];
  const all = statementsOf(band.owner.body);
  const written = standsInBlock(outer.statement, all) ? lines : braced(sources, span.file, lines);
  return [replacement(sources, span, written), ...unusedDeclaration(sources, pair, all)];
}

/** The rewritten loops have no place for it. */
function hasCommentBeside(sources: Sources, { outer, inner }: Pair): boolean {
  const [whole, kept] = [outer.statement.span, inner.statement.span];
  const beside =
    textAt(sources, { ...whole, end: kept.start }) + textAt(sources, { ...whole, start: kept.end });
  return withoutCommentsAndStrings(beside) !== beside;
}

/** The sum's own declaration, where nothing else needs it. */
function unusedDeclaration(
  sources: Sources,
  { band, outer, saved }: Pair,
  all: Statement[],
): TextEdit[] {
  if (!saved) return [];
  const usesIn = (root: Statement | undefined): number =>
    allExpressionsOf(root).filter((each) => isLocal(each, saved.sum)).length;
  const declaration = all.find((each) => each.kind === 'declare' && each.variable === saved.sum);
  const isInside = statementsOf(outer.statement).some((each) => each === declaration);
  if (!declaration || isInside || usesIn(band.owner.body) > usesIn(outer.statement)) return [];
  const isAlone = /^\w+\s[\w\s]+(=\s*[\w.]+\s*)?;$/.test(textAt(sources, declaration.span));
  return isAlone ? [removal(sources, declaration.span)] : [];
}
