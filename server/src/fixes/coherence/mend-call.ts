import type { Actor } from '#simcore/coherence/check-coherence';
import { countsElements } from '#simcore/coherence/hazard';
import type { CacheLevel } from '#simcore/devices/device';
import { withoutConversions } from '../../access/lower/types';
import type { Expression } from '../../c/model';
import { sceneOf } from '../../rules/coherence';
import { measuresPointer } from '../../rules/coherence/near-miss';
import type { Scene } from '../../rules/coherence/scene';
import type { Fixer, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { indentOf, indentStep } from '../text/lines';
import { freshName, mentions } from '../text/names';
import { anchorsAround, callAt } from './insertion';
import { blockLength, isRepeatable, positionOf, rangeTexts, stepsOf } from './ranges';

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
    if (kind === 'no-effect') yield* atOtherLevel(scene, at, 'l2');
    if (nearMiss?.fault === 'level') yield* atOtherLevel(scene, nearMiss.by, nearMiss.level);
    if (kind === 'discarded' && other) yield* keeping(scene, other);
    if (kind === 'unavailable' || kind === 'global-discard')
      yield* renamed(scene, at, /_(wb|inv)(?=(All)?L(1d|2)$)/, '_wbInv');
  },
};

function* atOtherLevel(scene: Scene, operation: Actor, level: CacheLevel): Generator<Proposal> {
  if (level === 'l2') yield* renamed(scene, operation, /(wb|inv|wbInv)L2$/, 'wbInvL1d');
  else yield* renamed(scene, operation, /L1d$/, 'L2');
  // The old CSL takes the level as its first argument.
  const [written, text] = level === 'l2' ? ['CACHE_L2', 'CACHE_L1D'] : ['CACHE_L1D', 'CACHE_L2'];
  const span = callAt(scene, operation.chain[0])?.arguments.at(0)?.span;
  if (span && textAt(scene.analysis.sources, span) === written)
    yield { title: `Name ${text} instead`, edits: [{ span, text }] };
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
): { length: Expression; name: string; call: string; isInBytes: boolean } | undefined {
  const innermost = callAt(scene, chain[0]);
  const [step] = innermost ? stepsOf(scene, innermost) : [];
  const bytes = step && 'bytes' in step ? step.bytes : undefined;
  let position = positionOf(bytes);
  const isInBytes = typeof bytes === 'number';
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
      return {
        length,
        name: scene.siteOf(frame).name ?? 'the operation',
        call: textAt(scene.analysis.sources, call.span),
        isInBytes,
      };
  }
  return undefined;
}

function multiplied(text: string, factor: number): string {
  const dividend = new RegExp(`^([\\w *]+?)\\s*/\\s*${factor}$`).exec(text)?.[1];
  return dividend ?? `${/^\w+((\.|->)\w+)*$/.test(text) ? text : `(${text})`} * ${factor}`;
}

function* lengthened(scene: Scene): Generator<Proposal> {
  const { nearMiss, range, subject } = scene.hazard;
  const found = nearMiss && lengthArgument(scene, nearMiss.by);
  if (!found || !nearMiss.range) return;
  const { length, name, call, isInBytes } = found;
  const written = textAt(scene.analysis.sources, length.span);
  const [whole] = rangeTexts(scene, undefined, 'source');
  const factor = (range?.bytes ?? 0) / nearMiss.range.bytes;
  const isFromStart = nearMiss.range.address === subject.address;
  const sizes = [whole?.isExact && whole.length, blockLength(scene)].filter(
    () => isFromStart && isInBytes,
  );
  const multiple = measuresPointer(scene) ? `${range?.bytes}` : multiplied(written, factor);
  // One row of a window may divide the window's extent, and yet be no mistake about units.
  const isMiscounted = isFromStart || countsElements(nearMiss, range) || measuresPointer(scene);
  const multiples = Number.isInteger(factor) && isMiscounted ? [multiple] : [];
  // A call on a pointer may serve other buffers than the one that was seen.
  const isGeneral = subject.kind === 'symbol' && !mentions(call, scene.nameOf(subject));
  const ordered = isGeneral ? [...multiples, ...sizes] : [...sizes, ...multiples];
  const texts = ordered.filter((text) => typeof text === 'string');
  for (const text of texts)
    yield { title: `Give ${name} the length ${text}`, edits: [{ span: length.span, text }] };
}
