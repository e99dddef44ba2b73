import type { Actor } from '#simcore/coherence/check-coherence';
import { withoutConversions } from '../../access/lower/types';
import type { Expression } from '../../c/model';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import type { Fixer, Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { callAt } from './insertion';
import { rangeTexts, stepsOf } from './ranges';

/** Corrects one argument of a cache call: a length that is too short, or a flag that does not wait. */
export const mendCall: Fixer = {
  rules: ['missing-writeback', 'missing-invalidate', 'cache-op-misuse'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    if (scene?.hazard.kind === 'unfinished') yield* waiting(scene);
    if (scene?.hazard.nearMiss?.fault === 'short') yield* lengthened(scene);
  },
};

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
