import { MAKES_GLOBAL } from '../../access/vendor/vendor-models';
import { withoutConversions } from '../../access/lower/types';
import type { Analysis } from '../../analysis/analysis';
import { hexAddress } from '../../analysis/wording';
import type { CFunction, Expression } from '../../c/model';
import type { TextEdit } from '../../project/source';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import type { Fixer, Proposal } from '../fix';
import { aboveDefinition } from '../layout/pragmas';
import { textAt } from '../linking/script-edits';
import { allExpressionsOf } from '../safety/syntax';
import { indentStep } from '../text/lines';
import { freshName } from '../text/names';
import { includeEdits } from './insertion';
import { stepsOf } from './ranges';

/** Each is proved by a run, so only the likeliest places are tried. */
const MAX_PLACES = 4;
/** Local memories lie in the first 16 MB, and on KeyStone devices each core has the next 16 MB. */
const CORE_SHIFT = 24;
const FIELDS = { source: /src|source/i, destination: /de?st/i };

type Side = keyof typeof FIELDS;

/** Passes the address through a function that makes a local one global and leaves any other alone. */
export const globalAddress: Fixer = {
  rules: ['dma-local-address'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    if (!scene) return;
    const { functions } = analysis.link.program;
    const { at, other } = scene.hazard;
    const near = at.chain.flatMap((frame) => functions.get(frame.function) ?? []);
    const places = [...new Set([...near, ...functions.values()])].flatMap((owner) =>
      addressesIn(scene, owner, other ? 'destination' : 'source').map((address) => ({
        owner,
        address,
      })),
    );
    const inUse = convertersIn(scene);
    for (const { owner, address } of places.slice(0, MAX_PLACES)) {
      if (inUse.length > 0) yield* converted(analysis, owner, address, inUse);
      yield* converted(analysis, owner, address, []);
    }
  },
};

/** What a function passes as that side of a transfer, or assigns to a field that is named like it. */
function addressesIn(scene: Scene, { body }: CFunction, side: Side): Expression[] {
  const { sources } = scene.analysis;
  return allExpressionsOf(body).flatMap((each) => {
    const parts = each.kind === 'call' ? argumentsFor(scene, each, side) : [];
    if (each.kind === 'assign' && each.target.kind !== 'local') {
      const name = /\w+\W*$/.exec(textAt(sources, each.target.span))?.[0] ?? '';
      if (FIELDS[side].test(name) && !/idx|index|cnt/i.test(name)) parts.push(each.value);
    }
    // What a macro writes has the span of all of it.
    return parts.filter((part) => part.span.start > each.span.start && mayBeLocal(part));
  });
}

/** The functions through which the project passes other addresses of transfers. */
function convertersIn(scene: Scene): string[] {
  const { functions } = scene.analysis.link.program;
  return [...functions.values()]
    .flatMap((owner) => [
      ...addressesIn(scene, owner, 'source'),
      ...addressesIn(scene, owner, 'destination'),
    ])
    .map(withoutConversions)
    .flatMap((each) =>
      each.kind === 'call' && each.callee.kind === 'function'
        ? (functions.get(each.callee.id)?.name ?? [])
        : [],
    );
}

function argumentsFor(scene: Scene, call: Expression & { kind: 'call' }, side: Side): Expression[] {
  return stepsOf(scene, call).flatMap((step) => {
    const operand =
      step.does === 'transfer' || step.does === 'set-parameters' ? step[side] : undefined;
    return typeof operand === 'number' ? (call.arguments.at(operand) ?? []) : [];
  });
}

function mayBeLocal(address: Expression): boolean {
  const written = withoutConversions(address);
  return written.kind !== 'constant' || Number(written.value) >>> CORE_SHIFT === 0;
}

function* converted(
  analysis: Analysis,
  owner: CFunction,
  address: Expression,
  converters: string[],
): Generator<Proposal> {
  const { sources, link } = analysis;
  const unit = link.program.units.find(({ file }) => file === owner.file);
  const own = unit?.functions.find(
    ({ name, type, implicit, span }) =>
      (MAKES_GLOBAL.test(name) || converters.includes(name)) &&
      type.parameters.length === 1 &&
      !implicit &&
      (span.file !== owner.span.file || span.start < owner.span.start),
  );
  const name = own?.name ?? freshName(analysis, owner.span.file, 'global_address');
  const definition = own ? [] : definitionOf(analysis, owner, name);
  if (!definition) return;
  const written = textAt(sources, withoutConversions(address).span);
  const operand = /^&?[\w.[\]]+$/.test(written) ? written : `(${written})`;
  const given = own?.type.parameters[0].kind === 'pointer' ? 'void *' : 'unsigned int';
  const wanted =
    address.type.kind === 'pointer'
      ? '(void *)'
      : own?.type.result.kind === 'pointer'
        ? '(unsigned int)'
        : '';
  const text = `${wanted}${name}((${given})${operand})`;
  const line = sources.read(address.span.file)?.positionAt(address.span.start).line;
  yield {
    title: `Make the address at line ${line} global with ${name}`,
    edits: [...definition, { span: address.span, text }],
  };
}

/** Undefined where a core's global addresses do not follow from its number. */
function definitionOf(analysis: Analysis, owner: CFunction, name: string): TextEdit[] | undefined {
  const region = analysis.target?.device.memory.find(
    ({ globalOrigins }) => globalOrigins.length > 0,
  );
  if (!region) return undefined;
  const { origin, globalOrigins } = region;
  if (globalOrigins.some((each, core) => each !== globalOrigins[0] + core * 2 ** CORE_SHIFT))
    return undefined;
  const { file } = owner.span;
  const hasCores = globalOrigins.length > 1;
  const offset = `${hexAddress(globalOrigins[0] - origin)}${hasCores ? ` + (DNUM << ${CORE_SHIFT})` : ''}`;
  const lines = [
    `static unsigned int ${name}(unsigned int address)`,
    '{',
    `${indentStep(analysis.sources, file)}return address >> ${CORE_SHIFT} ? address : address + ${offset};`,
    '}',
    '',
  ];
  const [above] = aboveDefinition(analysis, owner, lines);
  const [include] = hasCores ? includeEdits(analysis, file, ['c6x.h'], /^$/) : [];
  if (!include) return [above];
  return include.span.start < above.span.start
    ? [include, above]
    : [{ ...above, text: include.text + above.text }];
}
