import type { Actor } from '#simcore/coherence/check-coherence';
import { withoutConversions } from '../../access/lower/types';
import type { Expression } from '../../c/model';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import type { Fixer, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { indentOf, indentStep } from '../text/lines';
import { freshName } from '../text/names';
import { anchorsAround, callAt } from './insertion';
import { isRepeatable, rangeTexts, stepsOf } from './ranges';

/** Half of what the word counter holds, and a whole number of lines. */
const PIECE = '0x20000';

/** Corrects a cache call: its length, its flag for waiting, or the operation that it names. */
export const mendCall: Fixer = {
  rules: ['missing-writeback', 'missing-invalidate', 'cache-op-misuse'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    if (!scene) return;
    const { kind, at, other, nearMiss } = scene.hazard;
    if (kind === 'unfinished') yield* waiting(scene);
    if (nearMiss?.fault === 'short') yield* lengthened(scene);
    if (kind === 'count-overflow') yield* split(scene, at);
    if (nearMiss?.fault === 'overflow') yield* split(scene, nearMiss.by);
    if (kind === 'no-effect') yield* renamed(scene, at, /(wb|inv|wbInv)L2$/, 'wbInvL1d');
    if (kind === 'no-effect') yield* withLevelOne(scene);
    if (kind === 'discarded' && other) yield* keeping(scene, other);
    if (kind === 'unavailable' || kind === 'global-discard')
      yield* renamed(scene, at, /_(wb|inv)(?=(All)?L(1d|2)$)/, '_wbInv');
  },
};

/** The old CSL takes the level as its first argument. */
function* withLevelOne(scene: Scene): Generator<Proposal> {
  const span = callAt(scene, scene.hazard.at.chain[0])?.arguments.at(0)?.span;
  if (span && textAt(scene.analysis.sources, span) === 'CACHE_L2')
    yield { title: 'Name CACHE_L1D instead', edits: [{ span, text: 'CACHE_L1D' }] };
}

/** Turns an invalidate into a write-back-invalidate. One in a wrapper may serve other buffers too. */
function* keeping(scene: Scene, operation: Actor): Generator<Proposal> {
  const { analysis, hazard } = scene;
  // Beside other cores, a read may be meant to get their bytes, which a write-back would undo.
  const isRead = scene.siteOf(hazard.at.chain[0]).kind === 'read';
  if (isRead && (analysis.coherence?.records.length ?? 0) > 1) return;
  if (scene.frameBeside(operation, hazard.holder) !== operation.chain[0]) return;
  yield* renamed(scene, operation, /_inv(?=(L1d|L2)?$)|(?<=^CacheP)_Inv$/, '_wbInv');
  yield* renamed(scene, operation, /^CacheInv$/, 'CacheWBInv');
}

function* renamed(
  scene: Scene,
  { chain: [frame] }: Actor,
  part: RegExp,
  replacement: string,
): Generator<Proposal> {
  const span = callAt(scene, frame)?.callee.span;
  const written = span ? textAt(scene.analysis.sources, span) : '';
  const text = written.replace(part, replacement);
  if (span && text !== written) yield { title: `Call ${text} instead`, edits: [{ span, text }] };
}

/** Each piece waits, since the registers take one operation at a time. */
function* split(scene: Scene, { chain: [frame] }: Actor): Generator<Proposal> {
  const { analysis } = scene;
  const { sources } = analysis;
  const call = callAt(scene, frame);
  const statement = anchorsAround(scene, frame).at(-1)?.statement;
  if (!call || statement?.kind !== 'expression' || statement.expression !== call) return;
  const isOwn = (each: Expression): boolean =>
    isRepeatable(each) && each.span.start > call.span.start;
  if (call.arguments.length !== 3 || !call.arguments.every(isOwn)) return;
  const [name, pointer, length] = [call.callee, ...call.arguments].map((each) => {
    const text = textAt(sources, withoutConversions(each).span);
    return /^(\w+|sizeof\(\w+\))$/.test(text) ? text : `(${text})`;
  });
  const { span } = statement;
  const done = freshName(analysis, span.file, 'done');
  const [indent, step] = [indentOf(sources, span), indentStep(sources, span.file)];
  const rest = `${length} - ${done}`;
  const lines = [
    `unsigned int ${done};`,
    `for (${done} = 0; ${done} < ${length}; ${done} += ${PIECE})`,
    `${step}${name}((char *)${pointer} + ${done}, ${rest} < ${PIECE} ? ${rest} : ${PIECE}, CACHE_WAIT);`,
  ];
  const text = `{\n${lines.map((line) => `${indent}${step}${line}\n`).join('')}${indent}}`;
  yield { title: `Call ${name} in pieces of 128 KB`, edits: [{ span, text }] };
}

function* waiting(scene: Scene): Generator<Proposal> {
  const { other } = scene.hazard;
  const call = other && callAt(scene, other.chain[0]);
  const [step] = call ? stepsOf(scene, call) : [];
  const flag =
    step && 'wait' in step && typeof step.wait === 'number'
      ? call?.arguments.at(step.wait)
      : undefined;
  if (!flag) return;
  const written = textAt(scene.analysis.sources, flag.span);
  const text = { CACHE_NOWAIT: 'CACHE_WAIT', FALSE: 'TRUE', false: 'true', 0: '1' }[written];
  if (text)
    yield {
      title: `Make ${scene.callName(other, 'the operation')} wait`,
      edits: [{ span: flag.span, text }],
    };
}

/** Where a wrapper only passes a length on, it is the wrapper's caller that gives a wrong one. */
function lengthArgument(
  scene: Scene,
  { chain }: Actor,
): { length: Expression; name: string } | undefined {
  const innermost = callAt(scene, chain[0]);
  const [step] = innermost ? stepsOf(scene, innermost) : [];
  let position = step && 'bytes' in step && typeof step.bytes === 'number' ? step.bytes : undefined;
  for (const frame of chain) {
    const call = callAt(scene, frame);
    const length = position === undefined ? undefined : call?.arguments.at(position);
    if (!call || !length || length.span.start <= call.span.start) return undefined;
    const written = withoutConversions(length);
    const parameters = scene.analysis.link.program.functions.get(frame.function)?.parameters ?? [];
    position = parameters.findIndex(
      (each) => written.kind === 'local' && each === written.variable,
    );
    if (position < 0 || frame === chain.at(-1))
      return { length, name: scene.siteOf(frame).name ?? 'the operation' };
  }
  return undefined;
}

function* lengthened(scene: Scene): Generator<Proposal> {
  const { nearMiss, range, subject } = scene.hazard;
  const found = nearMiss && lengthArgument(scene, nearMiss.by);
  if (!found || !nearMiss.range) return;
  const { length, name } = found;
  const written = textAt(scene.analysis.sources, length.span);
  const [whole] = rangeTexts(scene, undefined, 'source');
  const factor = (range?.bytes ?? 0) / nearMiss.range.bytes;
  const texts = [
    ...(whole?.isExact && nearMiss.range.address === subject.address ? [whole.length] : []),
    ...(Number.isInteger(factor)
      ? [`${/^\w+$/.test(written) ? written : `(${written})`} * ${factor}`]
      : []),
  ];
  for (const text of texts)
    yield { title: `Give ${name} the length ${text}`, edits: [{ span: length.span, text }] };
}
