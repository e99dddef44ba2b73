import type { ContentsPart, Routine } from '#simcore/program/program';
import type { CObject, CProgram, SymbolId } from '../c/model';
import { Likeness } from './alike';
import { digestOf, type AssemblyInputs } from './assemble';
import { findRoots } from './entries';
import { BranchGuesses } from './flow/branches';
import { Effects } from './flow/effects';
import { PointsTo } from './flow/points-to';
import { Samples } from './flow/samples';
import { FunctionCache, type Kept } from './function-cache';
import { callModels } from './library/models';
import { contentsOf } from './lower/contents';
import type { LoweringOptions } from './lower/function';
import type { AccessModel } from './model';
import { keptSchedule, type Surroundings } from './optimised-cache';
import type { AccessOptions } from './options';
import { placedModel } from './placed-model';
import { FunctionStore, routinesOf } from './prepared';
import { ProgramStore } from './program-store';
import { SlicedProgram, type Present } from './sliced-program';
import type { VendorInputs } from './vendor/vendor-models';

/** Keeps the work on a project for the next build. A child uses its parent's, and leaves it as it is. */
export class BuildStore {
  readonly functions: FunctionStore;
  readonly programs: ProgramStore;

  constructor(parent?: BuildStore) {
    this.functions = new FunctionStore(parent?.functions);
    this.programs = new ProgramStore(parent?.programs);
  }
}

export interface BuildContext {
  store: BuildStore;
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
  { store, poll }: BuildContext = { store: new BuildStore(), poll: () => undefined },
): AccessModel {
  const { device, calls, schedule, optimisation } = options;
  const cache = new FunctionCache(program, digestOf([device, calls, schedule, optimisation]));
  const lowering: LoweringOptions = {
    program: cache.program,
    models: callModels({ program: cache.program, device, calls }),
    inlinesSmallFunctions: options.schedule === 'compiler' && Number(options.optimisation) >= 3,
  };
  const preparation = { cache, lowering, likeness: new Likeness() };
  const sources = [...program.functions].filter(([, { body }]) => body);
  const { made: functions, failures } = attemptEach(sources, poll, (source) =>
    store.functions.prepare(source, preparation),
  );
  store.functions.retain(functions);

  const present = { functions, options, poll };
  const sliced = store.programs.get(program, present, () =>
    slicedProgram(program, present, contentsIn(cache, lowering)),
  );
  return placedModel(sliced, present, failures);
}

function slicedProgram(
  program: CProgram,
  { functions, options, poll }: Present,
  contents: AssemblyInputs['contentsOf'],
): SlicedProgram {
  const around = { program, options, ...flowOf(program, routinesOf(functions), contents) };
  const { made: scheduled, failures } = attemptEach(functions, poll, (each) =>
    keptSchedule(each, around),
  );
  const { effects } = around;
  const usable = new Map([...functions].filter(([id]) => scheduled.has(id)));
  const roots = findRoots(program, usable, effects, options.entries);
  const touchesStack = options.schedule === 'compiler';
  const assembly = { program, effects, roots, touchesStack, contentsOf: contents };
  return new SlicedProgram({ functions, failures, scheduled, assembly, around }, poll);
}

function attemptEach<Given, Made>(
  functions: Iterable<[SymbolId, Given]>,
  poll: () => void,
  make: (given: Given) => Made,
): { made: Map<SymbolId, Made>; failures: Map<SymbolId, unknown> } {
  const [made, failures] = [new Map<SymbolId, Made>(), new Map<SymbolId, unknown>()];
  for (const [id, given] of functions) {
    poll();
    try {
      made.set(id, make(given));
    } catch (error) {
      failures.set(id, error);
    }
  }
  return { made, failures };
}

function contentsIn(cache: FunctionCache, lowering: LoweringOptions): AssemblyInputs['contentsOf'] {
  return (object) => {
    const kept = cache.renewed(initialContents.get(object), () => contentsOf(object, lowering));
    initialContents.set(object, kept);
    return kept.result;
  };
}

/** The large pointer graph ends here. */
function flowOf(
  program: CProgram,
  lowered: ReadonlyMap<SymbolId, Routine>,
  contents: AssemblyInputs['contentsOf'],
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
