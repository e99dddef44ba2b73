import type { ContentsPart, Routine, Statement } from '#simcore/program/program';
import type { CFunction, CObject, CProgram, SymbolId } from '../c/model';
import { areAlike } from './alike';
import { supposedLengths } from './arguments';
import { Assembler, digestOf, type AssemblyInputs } from './assemble';
import { findRoots, type Root } from './entries';
import { explain } from './explain';
import { BranchGuesses } from './flow/branches';
import { Effects } from './flow/effects';
import { PointsTo } from './flow/points-to';
import { revealed, Samples } from './flow/samples';
import { selectorObjects, selectorsOf } from './flow/selectors';
import { slice } from './flow/slice';
import { forced } from './force';
import { FunctionCache, type Kept } from './function-cache';
import { callModels } from './library/models';
import { contentsOf } from './lower/contents';
import { lowerFunction, type LoweringOptions } from './lower/function';
import type { LoweredFunction } from './lower/lowered';
import type { AccessModel, Entry, Site } from './model';
import type { Optimised } from './optimise';
import { keptOptimised } from './optimised-cache';
import type { AccessOptions } from './options';
import type { VendorInputs } from './vendor/vendor-models';

const lowerings = new WeakMap<CFunction, Kept<LoweredFunction>>();
const initialContents = new WeakMap<CObject, Kept<ContentsPart[]>>();
const entryRoutines = new WeakMap<Routine, Routine>();
const forcedRoutines = new WeakMap<Routine, Routine>();
const slices = new WeakMap<Routine, Routine>();
const twinSlices = new WeakMap<Routine, Routine>();
const twins = new WeakMap<LoweredFunction, LoweredFunction>();

/**
 * Lowers a C program, schedules it, and slices it down to one access program for each entry.
 * A function on which that fails counts as having no source, and asking for its sites throws.
 */
export function buildAccessModel(
  program: CProgram,
  options: AccessOptions & Pick<VendorInputs, 'calls'>,
): AccessModel {
  const { device, calls, schedule, optimisation } = options;
  const cache = new FunctionCache(program, digestOf([device, calls, schedule, optimisation]));
  const lowering: LoweringOptions = {
    program: cache.program,
    models: callModels({ program: cache.program, device, calls }),
    inlinesSmallFunctions: options.schedule === 'compiler' && Number(options.optimisation) >= 3,
  };
  const functions = new Map<SymbolId, LoweredFunction>();
  const failures = new Map<SymbolId, unknown>();
  const attempt = (id: SymbolId, step: () => void): void => {
    try {
      step();
    } catch (error) {
      functions.delete(id);
      failures.set(id, error);
    }
  };
  for (const [id, source] of program.functions) {
    if (!source.body) continue;
    attempt(id, () =>
      functions.set(
        id,
        cache.get(lowerings, source, () => lowerFunction(source, lowering)),
      ),
    );
  }
  const lowered = new Map([...functions].map(([id, { routine }]) => [id, routine]));
  const contents = (object: CObject): ContentsPart[] =>
    cache.get(initialContents, object, () => contentsOf(object, lowering));
  const holdingAddresses = [...program.objects.values()].filter(({ initializer }) =>
    initializer?.some(({ kind }) => kind === 'value'),
  );

  const { effects, followed } = flowOf(
    program,
    lowered,
    holdingAddresses.map((object) => [object.id, contents(object)]),
    attempt,
  );
  const optimise = (each: LoweredFunction, body: Statement[]): Optimised =>
    keptOptimised(cache, body, effects, { lowered: each, program: cache.program, options });
  const optimised = new Map<SymbolId, Optimised>();
  for (const [id, each] of functions)
    attempt(id, () => optimised.set(id, optimise(each, followed.get(id) ?? [])));

  const roots = findRoots(program, functions, effects, options.entries);
  const touchesStack = options.schedule === 'compiler';
  const assembly = { program, effects, roots, touchesStack, contentsOf: contents };
  const parts = { functions, failures, optimised, assembly, slices };
  const selecting = (): AccessModel => {
    const inputs = { program, effects, roots, routines: lowered, hasCores: device.cores > 1 };
    const loads = selectorsOf(inputs);
    if (loads.size === 0) return model;
    const changed = new Map(optimised);
    for (const [id, each] of functions) {
      const hidden = followed.get(id) ?? [];
      const body = revealed(hidden, loads);
      if (body !== hidden) changed.set(id, optimise(twinOf(each), body));
    }
    const selectors = selectorObjects(loads, inputs);
    const own = { optimised: changed, assembly: { ...assembly, selectors }, slices: twinSlices };
    return modelOf({ ...parts, ...own }, withSelectors);
  };
  let selected: AccessModel | undefined;
  const withSelectors = (): AccessModel => (selected ??= selecting());
  const model = modelOf(parts, withSelectors);
  return model;
}

interface ModelParts {
  functions: ReadonlyMap<SymbolId, LoweredFunction>;
  failures: ReadonlyMap<SymbolId, unknown>;
  optimised: ReadonlyMap<SymbolId, Optimised>;
  assembly: Omit<AssemblyInputs, 'slice'>;
  /** The latest slice of each whole routine. */
  slices: WeakMap<Routine, Routine>;
}

function modelOf(parts: ModelParts, withSelectors: () => AccessModel): AccessModel {
  const { functions, failures, optimised, assembly } = parts;
  const { effects, roots } = assembly;
  const routines = new Map([...optimised].map(([id, { routine }]) => [id, routine]));
  const sliced = slice(routines, effects);
  reuseEqualSlices(routines, sliced.routines, parts.slices);
  const assembler = new Assembler({ ...assembly, slice: sliced });
  const entryOf = (root: Root): Entry => {
    const [source, routine] = [functions.get(root.function), sliced.routines.get(root.function)];
    if (!source || !routine) throw new Error(`${root.function} has no body to run.`);
    return assembler.entry(root, asEntry(source, routine, root.kind === 'forced'));
  };
  const sitesOf = (id: SymbolId): Site[] => {
    if (failures.has(id)) throw failures.get(id);
    return optimised.get(id)?.sites ?? [];
  };
  return {
    entries: roots.map(entryOf),
    sitesOf,
    forcedEntry: (id) => entryOf({ function: id, kind: 'forced' }),
    functionsReaching: (file) => {
      const inFile = [...optimised].filter(([, { sites }]) =>
        sites.some(({ span }) => span.file === file),
      );
      return effects.withCallers(inFile.map(([id]) => id));
    },
    withSelectors,
    explain: (entry, run) => explain(entry, run, effects, sitesOf),
  };
}

/** A second identity for a function, under which its other form is kept. */
function twinOf(source: LoweredFunction): LoweredFunction {
  const twin = twins.get(source) ?? { ...source };
  twins.set(source, twin);
  return twin;
}

/** A routine as it runs when nothing calls it. It is kept, so that its digest is too. */
function asEntry(source: LoweredFunction, routine: Routine, isForced: boolean): Routine {
  const store = isForced ? forcedRoutines : entryRoutines;
  const kept = store.get(routine);
  if (kept) return kept;
  const body = isForced ? forced(routine.body) : routine.body;
  const supposed = supposedLengths(source, routine);
  const isAsCalled = supposed.length === 0 && body === routine.body;
  const made = isAsCalled ? routine : { ...routine, body: [...supposed, ...body] };
  store.set(routine, made);
  return made;
}

/** `followed` are the bodies without what is not worth following. The large pointer graph ends here. */
function flowOf(
  program: CProgram,
  lowered: ReadonlyMap<SymbolId, Routine>,
  contents: [SymbolId, ContentsPart[]][],
  attempt: (id: SymbolId, step: () => void) => void,
): { effects: Effects; followed: Map<SymbolId, Statement[]> } {
  const pointsTo = new PointsTo(lowered, contents);
  const effects = new Effects(lowered, pointsTo);
  const samples = new Samples(lowered.values(), program, pointsTo, effects);
  const branches = new BranchGuesses(lowered, effects);
  const followed = new Map<SymbolId, Statement[]>();
  for (const [id, { body }] of lowered)
    attempt(id, () => followed.set(id, branches.chosen(samples.hidden(id, body))));
  return { effects, followed };
}

/** What is derived from a routine is kept by its identity, so an equal slice stays the same object. */
function reuseEqualSlices(
  whole: Map<SymbolId, Routine>,
  sliced: Map<SymbolId, Routine>,
  kept: ModelParts['slices'],
): void {
  for (const [id, routine] of whole) {
    const [earlier, latest] = [kept.get(routine), sliced.get(id)];
    if (earlier && areAlike(earlier, latest)) sliced.set(id, earlier);
    else if (latest) kept.set(routine, latest);
  }
}
