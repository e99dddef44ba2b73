import type { Actor } from '#simcore/coherence/check-coherence';
import type { Step } from '#simcore/coherence/control/steps';
import { catalogueFor, documentedName } from '../../access/vendor/catalogue';
import { withoutConversions } from '../../access/lower/types';
import { hexAddress } from '../../analysis/wording';
import type { Expression } from '../../c/model';
import { visitOperands } from '../../c/walk';
import type { Scene } from '../../rules/coherence/scene';
import { textAt } from '../linking/script-edits';
import type { Call } from '../safety/pointer-flow';
import { callAt } from './insertion';

/** C text for the range that a new call is to cover. */
export interface RangeText {
  pointer: string;
  length: string;
  /** Whether it holds nothing but the bytes of the hand-over, so that they may be thrown away. */
  isExact: boolean;
}

/** The steps of a call, as the settings or a vendor declare them. */
export function stepsOf({ analysis }: Scene, { callee, arguments: given }: Call): Step[] {
  const { link, project, target } = analysis;
  const name =
    callee.kind === 'function' ? (link.program.functions.get(callee.id)?.name ?? '') : '';
  const own = Object.entries(project.settings.calls ?? {}).find(
    ([declared]) => declared === name,
  )?.[1];
  const vendors = target && catalogueFor(target.device).callsNamed(documentedName(name));
  return own ?? vendors?.find(({ parameters }) => parameters === given.length)?.steps ?? [];
}

/** The range as the transfer's own arguments give it, then as the whole of its object. */
export function rangeTexts(
  scene: Scene,
  transfer: Actor | undefined,
  side: 'source' | 'destination',
): RangeText[] {
  const texts = [
    transfer && fromArguments(scene, transfer, side),
    wholeMember(scene) ?? wholeObject(scene) ?? throughPointer(scene),
  ];
  return texts.filter((text) => text !== undefined);
}

function fromArguments(
  scene: Scene,
  { chain }: Actor,
  side: 'source' | 'destination',
): RangeText | undefined {
  const call = callAt(scene, chain[0]);
  const step = call && stepsOf(scene, call).find(({ does }) => does === 'transfer');
  if (!call || step?.does !== 'transfer' || step.lines !== undefined) return undefined;
  const [pointer, length] = [step[side], step.bytes].map((operand) => {
    const position =
      typeof operand === 'number'
        ? operand
        : operand && 'argument' in operand && operand.at === undefined
          ? operand.argument
          : undefined;
    const written = position === undefined ? undefined : call.arguments.at(position);
    return written && isRepeatable(written) ? written : undefined;
  });
  if (!pointer || !length) return undefined;
  const { sources } = scene.analysis;
  const text = textAt(sources, withoutConversions(pointer).span);
  // An argument that came from a macro of the call has the span of all of it.
  if ([pointer, length].some(({ span }) => span.start <= call.span.start)) return undefined;
  return {
    pointer: /^&?[\w.[\]]+$/.test(text) ? text : `(${text})`,
    length: textAt(sources, length.span),
    isExact: true,
  };
}

/** Its neighbours may be another core's or another transfer's, and are best left alone. */
function wholeMember({ member, hazard, analysis }: Scene): RangeText | undefined {
  const { subject } = hazard;
  if (member === undefined || subject.kind !== 'symbol') return undefined;
  let type = analysis.link.program.objects.get(subject.id)?.type;
  for (const name of member.split('.').slice(1))
    type =
      type?.kind === 'record' ? type.fields.find((field) => field.name === name)?.type : undefined;
  if (!type || type.kind === 'pointer') return undefined;
  return { pointer: `&${member}`, length: `sizeof(${member})`, isExact: false };
}

/** A block of the heap, or a buffer at a fixed address, has no name but that of a pointer to it. */
function throughPointer(scene: Scene): RangeText | undefined {
  const { subject, range, holder, at } = scene.hazard;
  if (!range || subject.kind === 'symbol') return undefined;
  const length = `${range.bytes}`;
  if (subject.kind === 'fixed')
    return { pointer: hexAddress(range.address), length, isExact: false };
  const { name } = scene.siteOf((holder ?? at).chain[0]);
  const isWhole = range.address === subject.address && /^\w+$/.test(name ?? '');
  return name !== undefined && isWhole ? { pointer: name, length, isExact: false } : undefined;
}

/** A function that is handed ping and pong in turn needs one call, on its parameter. */
export function throughParameter(scene: Scene, { chain }: Actor): RangeText[] {
  const { name } = scene.siteOf(chain[0]);
  const source = scene.analysis.link.program.functions.get(chain[0].function);
  const parameter = source?.parameters.find((each) => each.name === name);
  const whole = wholeObject(scene);
  return parameter && whole?.isExact
    ? [{ pointer: parameter.name, length: whole.length, isExact: false }]
    : [];
}

function wholeObject({ hazard, analysis }: Scene): RangeText | undefined {
  const { subject, range } = hazard;
  const object =
    subject.kind === 'symbol' ? analysis.link.program.objects.get(subject.id) : undefined;
  if (!object || object.literal) return undefined;
  const declarations = analysis.link.program.units.flatMap((unit) => unit.objectDeclarations);
  const isMeasurable = declarations.every(({ id, type }) => id !== object.id || type.size > 0);
  return {
    pointer: object.type.kind === 'array' ? object.name : `&${object.name}`,
    length: isMeasurable ? `sizeof(${object.name})` : `${subject.size}`,
    isExact:
      range?.address === subject.address &&
      range.bytes >= subject.size &&
      hazard.kind !== 'stale-shared',
  };
}

export function isRepeatable(expression: Expression): boolean {
  let hasEffects = false;
  visitOperands(
    expression,
    ({ kind }) => (hasEffects ||= kind === 'call' || kind === 'assign' || kind === 'update'),
  );
  return !hasEffects;
}
