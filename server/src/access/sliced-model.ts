import type { Routine } from '#simcore/program/program';
import type { SymbolId } from '../c/model';
import { supposedLengths } from './arguments';
import { Assembler, type AssemblyInputs } from './assemble';
import type { Root } from './entries';
import { explain } from './explain';
import { slice } from './flow/slice';
import { forced } from './force';
import type { AccessModel, Entry, Site } from './model';
import type { Optimised } from './optimise';
import { loweredOf, type Prepared } from './prepared';
import { isPackedRoutine, storedRoutine } from './stored-routine';

export interface ModelParts {
  functions: ReadonlyMap<SymbolId, Prepared>;
  failures: ReadonlyMap<SymbolId, unknown>;
  optimised: ReadonlyMap<SymbolId, Optimised>;
  assembly: Omit<AssemblyInputs, 'slice'>;
  poll: () => void;
}

const entryRoutines = new WeakMap<Routine, Routine>();
const forcedRoutines = new WeakMap<Routine, Routine>();

/** Slices the optimised functions, and assembles the entries from the slices. */
export function slicedModel(parts: ModelParts, withSelectors: () => AccessModel): AccessModel {
  const { functions, failures, optimised, assembly, poll } = parts;
  const { effects, roots } = assembly;
  const routines = new Map([...optimised].map(([id, { routine }]) => [id, routine]));
  const sliced = slice(routines, effects, poll);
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
    withSelectors,
    functionsReaching(file) {
      const inFile = [...optimised].filter(([, { sites }]) =>
        sites.some(({ span }) => span.file === file),
      );
      return effects.withCallers(inFile.map(([id]) => id));
    },
    explain: (entry, run) => explain(entry, run, effects, sitesOf),
  };
}

/** A routine as it runs when nothing calls it. It is kept, so that its digest is too. */
function asEntry(source: Prepared, routine: Routine, isForced: boolean): Routine {
  const store = isForced ? forcedRoutines : entryRoutines;
  const kept = store.get(routine);
  if (kept) return kept;
  const called = { ...routine };
  const body = isForced ? forced(called.body) : called.body;
  const supposed = supposedLengths(loweredOf(source), called);
  const isAsCalled = supposed.length === 0 && body === called.body;
  const made = isAsCalled
    ? routine
    : storedRoutine({ ...called, body: [...supposed, ...body] }, isPackedRoutine(routine));
  store.set(routine, made);
  return made;
}
