import type { ContentsPart, Routine, Statement } from '#simcore/program/program';
import type { CFunction, CObject, CProgram, SymbolId } from '../c/model';
import { areAlike } from './alike';
import { supposedLengths } from './arguments';
import { Assembler, digestOf } from './assemble';
import { findRoots, type Root } from './entries';
import { explain } from './explain';
import { BranchGuesses } from './flow/branches';
import { Effects } from './flow/effects';
import { PointsTo } from './flow/points-to';
import { Samples } from './flow/samples';
import { slice } from './flow/slice';
import { forced } from './force';
import { FunctionCache, type Kept } from './function-cache';
import { callModels } from './library/models';
import { contentsOf } from './lower/contents';
import { lowerFunction, type LoweringOptions } from './lower/function';
import type { LoweredFunction } from './lower/lowered';
import type { AccessModel, Entry, Site } from './model';
import { keptOptimised } from './optimised-cache';
import type { AccessOptions } from './options';
import type { VendorInputs } from './vendor/vendor-models';

const lowerings = new WeakMap<CFunction, Kept<LoweredFunction>>();
const initialContents = new WeakMap<CObject, Kept<ContentsPart[]>>();
const entryRoutines = new WeakMap<Routine, Routine>();
const forcedRoutines = new WeakMap<Routine, Routine>();
const slices = new WeakMap<Routine, Routine>();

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
  const routines = new Map<SymbolId, Routine>();
  const sites = new Map<SymbolId, Site[]>();
  for (const [id, each] of functions) {
    attempt(id, () => {
      const body = followed.get(id) ?? [];
      const inputs = { lowered: each, program: cache.program, options };
      const optimised = keptOptimised(cache, body, effects, inputs);
      routines.set(id, optimised.routine);
      sites.set(id, optimised.sites);
    });
  }

  const sliced = slice(routines, effects);
  reuseEqualSlices(routines, sliced.routines);
  const roots = findRoots(program, functions, effects, options.entries);
  const touchesStack = options.schedule === 'compiler';
  const assembler = new Assembler({
    program,
    effects,
    slice: sliced,
    roots,
    touchesStack,
    contentsOf: contents,
  });
  const entryOf = (root: Root): Entry => {
    const [source, routine] = [functions.get(root.function), sliced.routines.get(root.function)];
    if (!source || !routine) throw new Error(`${root.function} has no body to run.`);
    return assembler.entry(root, asEntry(source, routine, root.kind === 'forced'));
  };
  const sitesOf = (id: SymbolId): Site[] => {
    if (failures.has(id)) throw failures.get(id);
    return sites.get(id) ?? [];
  };
  return {
    entries: roots.map(entryOf),
    sitesOf,
    forcedEntry: (id) => entryOf({ function: id, kind: 'forced' }),
    functionsReaching: (file) => {
      const inFile = [...sites].filter(([, own]) => own.some(({ span }) => span.file === file));
      return effects.withCallers(inFile.map(([id]) => id));
    },
    explain: (entry, run) => explain(entry, run, effects, sitesOf),
  };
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
function reuseEqualSlices(whole: Map<SymbolId, Routine>, sliced: Map<SymbolId, Routine>): void {
  for (const [id, routine] of whole) {
    const [earlier, latest] = [slices.get(routine), sliced.get(id)];
    if (earlier && areAlike(earlier, latest)) sliced.set(id, earlier);
    else if (latest) slices.set(routine, latest);
  }
}
