import type { Routine } from '#simcore/program/program';
import type { SymbolId } from '../c/model';
import { supposedLengths } from './arguments';
import { Assembler, type AssemblyInputs } from './assemble';
import type { Root } from './entries';
import { selectedIn } from './flow/samples';
import { selectorObjects, selectorsOf } from './flow/selectors';
import { slice, type Slice } from './flow/slice';
import { forced } from './force';
import type { Entry } from './model';
import { keptSchedule, type Scheduled, type Surroundings } from './optimised-cache';
import type { AccessOptions } from './options';
import { loweredOf, routinesOf, type Prepared } from './prepared';
import { isPackedRoutine, storedRoutine } from './stored-routine';

/** The functions as their text now stands, and the analysis that asks for them. */
export interface Present {
  functions: ReadonlyMap<SymbolId, Prepared>;
  options: AccessOptions;
  poll: () => void;
}

export interface ProgramParts {
  functions: ReadonlyMap<SymbolId, Prepared>;
  /** Why the others could not be scheduled. */
  failures: ReadonlyMap<SymbolId, unknown>;
  scheduled: ReadonlyMap<SymbolId, Scheduled>;
  assembly: Omit<AssemblyInputs, 'slice'>;
  around: Surroundings;
}

const entryRoutines = new WeakMap<Routine, Routine>();
const forcedRoutines = new WeakMap<Routine, Routine>();

/** The scheduled functions, sliced and assembled into entries. They hold wherever the text stands. */
export class SlicedProgram {
  readonly entries: Entry[];
  private readonly slice: Slice;
  private readonly assembler: Assembler;
  private selecting: SlicedProgram | undefined;

  constructor(
    readonly parts: ProgramParts,
    poll: () => void,
  ) {
    const { scheduled, assembly } = parts;
    const routines = new Map([...scheduled].map(([id, { routine }]) => [id, routine]));
    this.slice = slice(routines, assembly.effects, poll);
    this.assembler = new Assembler({ ...assembly, slice: this.slice });
    this.entries = assembly.roots.map((root) => this.entryOf(root));
  }

  entryOf(root: Root): Entry {
    const source = this.parts.functions.get(root.function);
    const routine = this.slice.routines.get(root.function);
    if (!source || !routine) throw new Error(`${root.function} has no body to run.`);
    return this.assembler.entry(root, asEntry(source, routine, root.kind === 'forced'));
  }

  withSelectors(present: Present): SlicedProgram {
    if (this.parts.assembly.selectors) return this;
    return (this.selecting ??= this.followingSelectors(present));
  }

  private followingSelectors({ functions, options, poll }: Present): SlicedProgram {
    const { parts } = this;
    const routines = routinesOf(parts.functions);
    const inputs = { ...parts.assembly, routines, hasCores: options.device.cores > 1 };
    const loads = selectorsOf(inputs);
    if (loads.size === 0) return this;
    const variablesIn = selectedIn(loads);
    const scheduled = new Map(parts.scheduled);
    for (const [id, prepared] of functions) {
      const selected = scheduled.has(id) ? variablesIn(prepared.code.routine) : [];
      if (selected.length > 0)
        scheduled.set(id, keptSchedule(prepared, { ...parts.around, options }, selected));
    }
    const assembly = { ...parts.assembly, selectors: selectorObjects(loads, inputs) };
    return new SlicedProgram({ ...parts, scheduled, assembly }, poll);
  }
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
