import { cacheShape } from '#simcore/devices/cache-setup';
import type { Analysis } from '../../analysis/analysis';
import { count } from '../../analysis/wording';
import { sum } from '../../linker/placement/piece';
import type { Sources, TextEdit } from '../../project/source';
import type { Fixer, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { intervalOf, type CountedLoop } from '../safety/counted-loop';
import { badOrderOf, type Scene } from '../scene';
import { freshName } from '../text/names';
import type { Access } from './dependence/access';
import { EffectReader } from './dependence/effects';
import { runsAtLeastOnce } from './dependence/legality';
import { objectionToHoisting, pairsAround, type Pair } from './nest';
import { braced, linesOf, nested, replacement, sidesOf } from './rewrite';
import { strideIn } from './strides';

/** Shorter loops spend more on filling their pipeline than blocking saves. */
const MIN_ITERATIONS = 8;
/** A block that fills one way comes first. Smaller ones help where rows share sets. */
const DIVISORS = [1, 4, 16];
const INT_BYTES = 4;

/** Works through a loop in blocks, and runs the loop around it for each, so that a block stays cached. */
export const blockLoops: Fixer = {
  rules: ['l1d-capacity', 'l1d-thrashing', 'l1d-conflict', 'l2-conflict', 'write-buffer-stall'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = badOrderOf(finding, analysis);
    if (!scene) return;
    const legal: { pair: Pair; iterations: number }[] = [];
    const pairs = pairsAround(scene);
    if (pairs.length === 0) {
      yield {
        obstacle:
          'To be reordered, two counted loops must be nested in one function with no other work between them.',
      };
    }
    for (const pair of pairs) {
      const objection = objectionToHoisting(analysis.sources, pair);
      const [outer, inner] = [pair.outer.counter.name, pair.inner.counter.name];
      if (objection === undefined) legal.push({ pair, iterations: iterationsPerWay(scene, pair) });
      else
        yield {
          obstacle: `The loops over ${outer} and ${inner} must keep their order: ${objection}.`,
        };
    }
    for (const divisor of DIVISORS) {
      for (const { pair, iterations } of legal)
        yield* blocked(analysis, pair, iterations / divisor);
    }
  },
};

/** How many inner iterations fill one way of L1D with what the next outer iteration uses again. */
function iterationsPerWay({ device, shares }: Scene, { band, outer, inner }: Pair): number {
  const { sets, lineBytes } = cacheShape(device, 'l1d', shares[0].run.setup.l1d);
  const reader = new EffectReader(band.program, band.owner, [outer, inner]);
  const { accesses, counters } = reader.read([inner.statement.body]);
  const [outerName, innerName] = reader.band;
  const strideOf = (access: Access, name: string): number => strideIn(access, name, lineBytes);
  const deeperTrips = (access: Access): number =>
    [...counters]
      .filter(
        ([name, { low, high }]) =>
          !reader.band.includes(name) && strideOf(access, name) > 0 && Number.isFinite(high - low),
      )
      .reduce((product, [, { low, high }]) => product * (high - low + 1), 1);
  const reused = accesses.filter((access) => strideOf(access, outerName) < lineBytes);
  const arrays = [...new Map(reused.map((access) => [access.base?.key, access])).values()];
  const bytes = sum(arrays, (access) => strideOf(access, innerName) * deeperTrips(access));
  return 2 ** Math.floor(Math.log2((sets * lineBytes) / bytes));
}

function blocked(analysis: Analysis, pair: Pair, iterations: number): Proposal[] {
  const { sources } = analysis;
  const { outer, inner } = pair;
  const { span } = outer.statement;
  const { low, high } = intervalOf(inner);
  const length = iterations * inner.step;
  const header = headerOf(sources, inner);
  if (!header || iterations < MIN_ITERATIONS || !(length <= high - low) || !Number.isFinite(length))
    return [];
  const { type } = inner.counter;
  if (type.kind !== 'integer' || type.size > INT_BYTES) return [];

  const block = freshName(analysis, span.file, `${inner.counter.name}_block`);
  const { declared, start, comparison, limit, step } = header;
  const isFirst = `${block} == ${/^\w+$/.test(start) ? start : `(${start})`}`;
  const resumption = resumed(sources, pair, isFirst);
  if (!resumption) return [];
  const end = `${block} + ${length - Number(inner.inclusive)}`;
  const test = `${inner.counter.name} ${comparison} (${end} < ${limit} ? ${end} : ${limit})`;
  const innerHeader = {
    span: inner.statement.headerSpan,
    text: `for (${declared}${block}; ${test};${step})`,
  };
  // The results must be started even where the inner loop never runs.
  const always = pair.start && !runsAtLeastOnce(inner) ? `${isFirst} || ` : '';
  const lines = braced(sources, span.file, [
    `${type.signed || type.size < INT_BYTES ? 'int' : 'unsigned int'} ${block};`,
    `for (${block} = ${start}; ${always}${block} ${comparison} ${limit}; ${block} += ${length})`,
    ...nested(sources, span.file, linesOf(sources, span, [innerHeader, ...resumption])),
  ]);
  const title = `Run the loop over ${inner.counter.name} in blocks of ${count(iterations)} iterations`;
  return [{ title, edits: [replacement(sources, span, lines)] }];
}

/** Only the first block starts a result; each later one goes on from what is stored. */
function resumed(
  sources: Sources,
  { start, saved }: Pair,
  isFirst: string,
): TextEdit[] | undefined {
  if (!start) return [];
  const { span } = start;
  const sides = sidesOf(sources, start);
  if (!sides) return undefined;
  if (!saved) return [{ span, text: `if (${isFirst}) ${textAt(sources, span)}` }];
  const place = sidesOf(sources, saved.store)?.left;
  if (place === undefined) return undefined;
  // In a conditional expression, a start value of another type would convert the stored sum too.
  const text =
    /^0(\.0*f|)$/.test(sides.right) && (saved.sum.type.kind === 'float' || sides.right === '0')
      ? `${sides.left} = ${isFirst} ? ${sides.right} : ${place};`
      : `${textAt(sources, span)} if (!(${isFirst})) ${saved.sum.name} = ${place};`;
  return [{ span, text }];
}

interface Header {
  /** Up to and including the `=`. */
  declared: string;
  start: string;
  comparison: string;
  limit: string;
  step: string;
}

function headerOf(sources: Sources, { statement }: CountedLoop): Header | undefined {
  const parts =
    /^for\s*\(\s*([\w\s]+=\s*)([^;/]+?)\s*;\s*\w+\s*(<=?)\s*((?:[^;/]|\/(?![/*]))+?)\s*;([^;]*)\)$/.exec(
      textAt(sources, statement.headerSpan),
    );
  if (!parts) return undefined;
  const [, declared, start, comparison, limit, step] = parts;
  return { declared, start, comparison, limit, step };
}
