import type { ContentsPart, Load, Routine } from '#simcore/program/program';
import type { CObject, CProgram, SymbolId } from '../c/model';
import { Likeness } from './alike';
import { digestOf } from './assemble';
import { findRoots } from './entries';
import { BranchGuesses } from './flow/branches';
import { Effects } from './flow/effects';
import { PointsTo } from './flow/points-to';
import { Samples, selectedIn } from './flow/samples';
import { selectorObjects, selectorsOf } from './flow/selectors';
import { FunctionCache, type Kept } from './function-cache';
import { callModels } from './library/models';
import { contentsOf } from './lower/contents';
import type { LoweringOptions } from './lower/function';
import type { AccessModel } from './model';
import type { Optimised } from './optimise';
import { keptOptimised, type Surroundings } from './optimised-cache';
import type { AccessOptions } from './options';
import { FunctionStore, type Prepared } from './prepared';
import { slicedModel, type ModelParts } from './sliced-model';
import type { VendorInputs } from './vendor/vendor-models';

export interface BuildContext {
  /** Keeps the work on each function for the next build. */
  store: FunctionStore;
  /** Called before the work on each function. It may throw to give up. */
  poll: () => void;
}

const initialContents = new WeakMap<CObject, Kept<ContentsPart[]>>();

/**
 * Lowers a C program, schedules it, and slices it down to one access program for each entry.
 * A function on which that fails counts as having no source, and asking for its sites throws.
 */
export function buildAccessModel(
  program: CProgram,
  options: AccessOptions & Pick<VendorInputs, 'calls'>,
  { store, poll }: BuildContext = { store: new FunctionStore(), poll: () => undefined },
): AccessModel {
  const { device, calls, schedule, optimisation } = options;
  const cache = new FunctionCache(program, digestOf([device, calls, schedule, optimisation]));
  const lowering: LoweringOptions = {
    program: cache.program,
    models: callModels({ program: cache.program, device, calls }),
    inlinesSmallFunctions: options.schedule === 'compiler' && Number(options.optimisation) >= 3,
  };
  const functions = new Map<SymbolId, Prepared>();
  const failures = new Map<SymbolId, unknown>();
  const attempt = (id: SymbolId, step: () => void): void => {
    poll();
    try {
      step();
    } catch (error) {
      functions.delete(id);
      failures.set(id, error);
    }
  };
  const preparation = { cache, lowering, likeness: new Likeness() };
  for (const [id, source] of program.functions)
    if (source.body) attempt(id, () => functions.set(id, store.prepare(source, preparation)));
  store.retain(functions);

  const contents = (object: CObject): ContentsPart[] => {
    const kept = cache.renewed(initialContents.get(object), () => contentsOf(object, lowering));
    initialContents.set(object, kept);
    return kept.result;
  };
  const lowered = new Map([...functions].map(([id, { code }]) => [id, code.routine]));
  const around = { program, options, ...flowOf(program, lowered, contents) };
  const optimised = new Map<SymbolId, Optimised>();
  for (const [id, each] of functions)
    attempt(id, () => optimised.set(id, keptOptimised(each, around)));

  const { effects } = around;
  const roots = findRoots(program, functions, effects, options.entries);
  const touchesStack = options.schedule === 'compiler';
  const assembly = { program, effects, roots, touchesStack, contentsOf: contents };
  return modelsOf({ functions, failures, optimised, assembly, poll }, lowered, around);
}

function modelsOf(
  parts: ModelParts,
  routines: ReadonlyMap<SymbolId, Routine>,
  around: Surroundings,
): AccessModel {
  const selecting = (): AccessModel => {
    const inputs = { ...parts.assembly, routines, hasCores: around.options.device.cores > 1 };
    const loads = selectorsOf(inputs);
    if (loads.size === 0) return model;
    const optimised = new Map([...parts.optimised, ...following(loads, parts, around)]);
    const assembly = { ...parts.assembly, selectors: selectorObjects(loads, inputs) };
    return slicedModel({ ...parts, optimised, assembly }, withSelectors);
  };
  let selected: AccessModel | undefined;
  const withSelectors = (): AccessModel => (selected ??= selecting());
  const model = slicedModel(parts, withSelectors);
  return model;
}

/** The functions that hold these loads, optimised so that the loads are followed. */
function following(
  loads: ReadonlySet<Load>,
  { functions }: ModelParts,
  around: Surroundings,
): [SymbolId, Optimised][] {
  const variablesIn = selectedIn(loads);
  return [...functions].flatMap(([id, each]): [SymbolId, Optimised][] => {
    const selected = variablesIn(each.code.routine);
    return selected.length > 0 ? [[id, keptOptimised(each, around, selected)]] : [];
  });
}

/** The large pointer graph ends here. */
function flowOf(
  program: CProgram,
  lowered: ReadonlyMap<SymbolId, Routine>,
  contents: (object: CObject) => ContentsPart[],
): Pick<Surroundings, 'effects' | 'samples' | 'branches'> {
  const holdingAddresses = [...program.objects.values()].filter(({ initializer }) =>
    initializer?.some(({ kind }) => kind === 'value'),
  );
  const pointsTo = new PointsTo(
    lowered,
    holdingAddresses.map((object) => [object.id, contents(object)]),
  );
  const effects = new Effects(lowered, pointsTo);
  const samples = new Samples(lowered.values(), program, pointsTo, effects);
  return { effects, samples, branches: new BranchGuesses(lowered, effects) };
}
