import type { Analysis } from '../../analysis/analysis';
import type { SymbolId } from '../../c/model';
import { visitExpressions } from '../../c/walk';
import type { Span } from '../../project/source';
import { md, paragraphs, type Markdown } from '../markdown';
import { measuredOnFunction, measuredOnLoop } from '../measurements/measured-hover';
import { accessHovers } from './access-hover';
import { withC7xHovers } from './c7x';
import { functionHover, loopHover } from './code-hover';
import { hoverOn, type Hover } from './hover';
import { objectHover } from './object-hover';

/** Every hover of one C file. */
export function hoversOf(analysis: Analysis, file: string): Hover[] {
  const describe = symbolDescriber(analysis);
  const accesses = accessHovers(analysis, file, describe);
  // The hover of `x[i]` describes x too, so the name inside it needs none of its own.
  const accessStarts = new Set(accesses.map(({ span }) => span.start));
  const mentions = mentionsIn(analysis, file)
    .filter(({ span }) => !accessStarts.has(span.start))
    .flatMap(({ id, span }) => hoverOn(span, describe(id)));
  const loops = loopHoversOf(analysis, file);
  const skipped = analysis.skippedLoops
    .filter(({ span }) => span.file === file)
    .flatMap(({ span, reason }) => hoverOn(span, md`**Loop not estimated**: ${reason}.`));
  return withC7xHovers(analysis, file, [...loops, ...skipped, ...accesses, ...mentions]);
}

export function loopHoversOf(analysis: Analysis, file: string): Hover[] {
  return analysis.loops
    .filter(({ site }) => site.span.file === file)
    .flatMap((loop) =>
      hoverOn(
        loop.site.span,
        paragraphs(measuredOnLoop(analysis, loop.key), loopHover(analysis, loop)),
      ),
    );
}

function symbolDescriber(analysis: Analysis): (id: SymbolId) => Markdown | undefined {
  const described = new Map<SymbolId, Markdown | undefined>();
  return (id) => {
    if (!described.has(id)) {
      described.set(id, objectHover(analysis, id) ?? measuredFunctionHover(analysis, id));
    }
    return described.get(id);
  };
}

function measuredFunctionHover(analysis: Analysis, id: SymbolId): Markdown | undefined {
  const estimated = functionHover(analysis, id);
  return estimated && paragraphs(measuredOnFunction(analysis, id), estimated);
}

/** Where the file declares or names an object or a function. */
function mentionsIn({ link }: Analysis, file: string): { id: SymbolId; span: Span }[] {
  const mentions = new Map<number, { id: SymbolId; span: Span }>();
  const add = ({ id, span }: { id: SymbolId; span: Span }): void => {
    if (span.file === file) mentions.set(span.start, { id, span });
  };
  for (const unit of link.program.units.filter(({ files }) => files.includes(file))) {
    [...unit.objectDeclarations, ...unit.functions].forEach(add);
    for (const { body, span } of unit.functions) {
      if (!body || span.file !== file) continue;
      visitExpressions(body, (expression) => {
        if (expression.kind === 'object' || expression.kind === 'function') add(expression);
      });
    }
  }
  return [...mentions.values()];
}
