import { withoutConversions } from '../../access/lower/types';
import type { Analysis } from '../../analysis/analysis';
import type { Expression, Statement } from '../../c/model';
import type { TextEdit } from '../../project/source';
import type { Scene } from '../../rules/coherence/scene';
import { textAt } from '../linking/script-edits';
import { statementsOf } from '../safety/syntax';
import type { Call } from '../safety/pointer-flow';
import { anchorsAround, callAt, includeEdits, insertAfter, isC89, type Anchor } from './insertion';
import { isRepeatable } from './ranges';

/** `calloc` takes no alignment, so whole lines come from `memalign` and are then cleared. */
export function clearedLines(scene: Scene, lineBytes: number): TextEdit[] | undefined {
  const { analysis, hazard } = scene;
  const frame = hazard.buffer.kind === 'heap' ? hazard.buffer.allocation : undefined;
  const call = frame && callAt(scene, frame);
  if (!frame || !call || textAt(analysis.sources, call.callee.span) !== 'calloc') return undefined;
  const isOwn = (each: Expression): boolean =>
    each.span.start > call.span.start && isRepeatable(each);
  const anchor = anchorsAround(scene, frame).at(-1);
  const pointer = anchor && receiverOf(analysis, anchor.statement, call);
  if (!anchor || !pointer || !call.arguments.every(isOwn)) return undefined;
  if (isAmongDeclarations(scene, frame.function, anchor)) return undefined;

  const factors = call.arguments.map(({ span }) => textAt(analysis.sources, span));
  const bytes = factors
    .map((text) => (/^(\w+|sizeof ?\([^()]*\))$/.test(text) ? text : `(${text})`))
    .join(' * ');
  const aligned = `memalign(${lineBytes}, (${bytes} + ${lineBytes - 1}) & ~${lineBytes - 1})`;
  const clearing = `if (${pointer}) memset(${pointer}, 0, ${bytes});`;
  const includes = includeEdits(analysis, call.span.file, ['string.h'], /^memset$/);
  if (anchor.inBlock) {
    const added = insertAfter(analysis, anchor, [clearing]);
    return [...includes, { span: call.span, text: aligned }, ...added];
  }
  const { span } = anchor.statement;
  const before = textAt(analysis.sources, { ...span, end: call.span.start });
  const after = textAt(analysis.sources, { ...span, start: call.span.end });
  return [...includes, { span, text: `{ ${before}${aligned}${after} ${clearing} }` }];
}

/** What a statement that does nothing else stores the block in. */
function receiverOf({ sources }: Analysis, statement: Statement, call: Call): string | undefined {
  if (statement.kind === 'declare') {
    const [part] = statement.initializer ?? [];
    const isWhole = part?.kind === 'value' && withoutConversions(part.value) === call;
    const isLast = textAt(sources, statement.span).endsWith(';');
    return isWhole && isLast && statement.variable.type.kind === 'pointer'
      ? statement.variable.name
      : undefined;
  }
  const store = statement.kind === 'expression' ? statement.expression : undefined;
  if (store?.kind !== 'assign' || withoutConversions(store.value) !== call) return undefined;
  const isPlain = store.target.type.kind === 'pointer' && isRepeatable(store.target);
  return isPlain ? textAt(sources, store.target.span) : undefined;
}

/** Whether a statement after this one would come before a declaration that cannot follow it. */
function isAmongDeclarations({ analysis }: Scene, id: string, { statement }: Anchor): boolean {
  const { body } = analysis.link.program.functions.get(id) ?? {};
  if (!body || statement.kind !== 'declare') return false;
  const all = statementsOf(body);
  const next = all.at(all.indexOf(statement) + 1);
  if (next?.kind !== 'declare') return false;
  return next.span.start < statement.span.end || isC89(analysis, statement.span.file);
}
