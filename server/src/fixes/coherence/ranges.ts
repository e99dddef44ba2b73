import type { Actor } from '#simcore/coherence/check-coherence';
import type { Operand, Step } from '#simcore/coherence/control/steps';
import { takes } from '../../access/vendor/api';
import { catalogueFor, documentedName } from '../../access/vendor/catalogue';
import { withoutConversions } from '../../access/lower/types';
import { hexAddress } from '../../analysis/wording';
import type { Expression } from '../../c/model';
import { visitOperands } from '../../c/walk';
import type { Span } from '../../project/source';
import type { Frame, Scene } from '../../rules/coherence/scene';
import { textAt } from '../linking/script-edits';
import { numberOf } from '../safety/counted-loop';
import type { Call } from '../safety/pointer-flow';
import { allExpressionsOf } from '../safety/syntax';
import { allocationOf } from './allocation';
import { callAt } from './insertion';

const MACROS_AND_NUMBERS = /^([A-Z\d_\s*+()]|sizeof\((char|short|int|float|double)\))+$/;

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
  return own ?? vendors?.find((each) => takes(each, given.length))?.steps ?? [];
}

/** The range as the transfer's own arguments give it, then as the whole of its object. */
export function rangeTexts(
  scene: Scene,
  transfer: Actor | undefined,
  side: 'source' | 'destination',
): RangeText[] {
  const texts = [
    transfer && fromArguments(scene, transfer, side),
    wholeMember(scene),
    wholeObject(scene),
    ...throughPointer(scene),
  ];
  return texts.filter((text) => text !== undefined);
}

/** The argument that is the operand itself, and does not point to it. */
export function positionOf(operand: Operand | undefined): number | undefined {
  if (typeof operand !== 'object') return operand;
  return 'argument' in operand && operand.at === undefined ? operand.argument : undefined;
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
    const position = positionOf(operand);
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
function throughPointer(scene: Scene): RangeText[] {
  const { subject, range, holder, at } = scene.hazard;
  if (!range || subject.kind === 'symbol') return [];
  const [frame] = (holder ?? at).chain;
  const { name } = scene.siteOf(frame);
  const length = blockLength(scene) ?? `${range.bytes}`;
  const subscripted = /^(\w+)\s*\[/.exec(scene.textOf(frame))?.[1];
  const isNamed = range.address === subject.address && /^\w+$/.test(name ?? '');
  const names = subject.kind === 'fixed' ? [subscripted] : [isNamed ? name : undefined];
  const pointers = [
    ...names.filter((each) => each !== undefined).filter((each) => !isStepped(scene, frame, each)),
    ...(subject.kind === 'fixed' ? [hexAddress(range.address)] : []),
  ];
  return pointers.map((pointer) => ({ pointer, length, isExact: false }));
}

/** A pointer that walks through a buffer does not name its start. */
function isStepped({ analysis }: Scene, frame: Frame, name: string): boolean {
  const { body } = analysis.link.program.functions.get(frame.function) ?? {};
  return allExpressionsOf(body).some(
    (each) => each.kind === 'update' && textAt(analysis.sources, each.target.span) === name,
  );
}

/** The size of a heap block as its allocation writes it, if the range is all of it. */
export function blockLength(scene: Scene): string | undefined {
  const { subject, range, at, holder, nearMiss } = scene.hazard;
  const size = allocationOf(scene, subject)?.size;
  if (!size || numberOf(size) !== range?.bytes) return undefined;
  const text = textAt(scene.analysis.sources, size.span);
  // Its names must mean the same wherever the call goes.
  const frames = [at, holder, nearMiss?.by].flatMap((actor) => actor?.chain ?? []);
  const isInOneFile = frames.every((frame) => scene.siteOf(frame).span.file === size.span.file);
  return isInOneFile && MACROS_AND_NUMBERS.test(text) ? text : undefined;
}

/** A flag at a fixed address, as the loop that polls it writes it. */
export function polledWord(scene: Scene): RangeText | undefined {
  const { subject, at } = scene.hazard;
  const text = scene.textOf(at.chain[0]);
  const isPlain = subject.kind === 'fixed' && /^\w+(\[\w+\]|->\w+)$/.test(text);
  return isPlain ? { pointer: `&${text}`, length: `sizeof(${text})`, isExact: false } : undefined;
}

/** Code that is handed ping and pong in turn needs one call, on its pointer. */
export function throughVariable(scene: Scene, { chain: [frame] }: Actor): RangeText[] {
  const { name = '' } = scene.siteOf(frame);
  const whole = wholeObject(scene);
  const { subject } = scene.hazard;
  const isPointer = /^\w+$/.test(name) && name !== scene.nameOf(subject);
  if (!isPointer || !whole?.isExact || isStepped(scene, frame, name)) return [];
  const { units, functions } = scene.analysis.link.program;
  const unit = units.find(({ file }) => file === functions.get(frame.function)?.file);
  const isVisible = unit?.objectDeclarations.some(
    ({ id, span }) => scene.symbols.includes(id) && isBefore(span, scene.siteOf(frame).span),
  );
  return [{ pointer: name, length: isVisible ? whole.length : `${subject.size}`, isExact: false }];
}

function isBefore(declaration: Span, use: Span): boolean {
  return declaration.file !== use.file || declaration.start < use.start;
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
