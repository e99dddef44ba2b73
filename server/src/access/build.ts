import type { ContentsPart, Routine } from '#simcore/program/program';
import type { CObject, CProgram, SymbolId } from '../c/model';
import { supposedLengths } from './arguments';
import { Assembler } from './assemble';
import { findRoots, type Root } from './entries';
import { explain } from './explain';
import { BranchGuesses } from './flow/branches';
import { Effects } from './flow/effects';
import { PointsTo } from './flow/points-to';
import { Samples } from './flow/samples';
import { slice } from './flow/slice';
import { forced } from './force';
import { callModels } from './library/models';
import { contentsOf } from './lower/contents';
import { lowerFunction, type LoweringOptions } from './lower/function';
import type { LoweredFunction } from './lower/lowered';
import type { AccessModel, Entry, Site } from './model';
import { optimise } from './optimise';
import type { AccessOptions } from './options';
import type { VendorInputs } from './vendor/vendor-models';

/** Lowers a C program, schedules it, and slices it down to one access program for each entry. */
export function buildAccessModel(
  program: CProgram,
  options: AccessOptions & Pick<VendorInputs, 'calls'>,
): AccessModel {
  const lowering: LoweringOptions = {
    program,
    models: callModels({ program, device: options.device, calls: options.calls }),
    inlinesSmallFunctions: options.schedule === 'compiler' && Number(options.optimisation) >= 3,
  };
  const functions = new Map<SymbolId, LoweredFunction>();
  for (const [id, source] of program.functions)
    if (source.body) functions.set(id, lowerFunction(source, lowering));
  const lowered = new Map([...functions].map(([id, { routine }]) => [id, routine]));
  const contents = (object: CObject): ContentsPart[] => contentsOf(object, lowering);
  const holdingAddresses = [...program.objects.values()].filter(({ initializer }) =>
    initializer?.some(({ kind }) => kind === 'value'),
  );

  const pointsTo = new PointsTo(
    lowered,
    holdingAddresses.map((object) => [object.id, contents(object)]),
  );
  const effects = new Effects(lowered, pointsTo);
  const samples = new Samples(lowered.values(), program, pointsTo, effects);
  const branches = new BranchGuesses(lowered, effects);
  const routines = new Map<SymbolId, Routine>();
  const sites = new Map<SymbolId, Site[]>();
  for (const [id, each] of functions) {
    const body = branches.chosen(samples.hidden(id, each.routine.body));
    const optimised = optimise(body, effects, { lowered: each, program, options });
    routines.set(id, optimised.routine);
    sites.set(id, optimised.sites);
  }

  const sliced = slice(routines, effects);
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
    const body = root.kind === 'forced' ? forced(routine.body) : routine.body;
    return assembler.entry(root, {
      ...routine,
      body: [...supposedLengths(source, routine), ...body],
    });
  };
  const sitesOf = (id: SymbolId): Site[] => sites.get(id) ?? [];
  return {
    entries: roots.map(entryOf),
    sitesOf,
    forcedEntry: (id) => entryOf({ function: id, kind: 'forced' }),
    explain: (entry, run) => explain(entry, run, effects, sitesOf),
  };
}
