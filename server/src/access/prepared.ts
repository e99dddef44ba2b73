import type { Routine } from '#simcore/program/program';
import type { CFunction, SymbolId } from '../c/model';
import { isPacked } from '../c/packing/bodies';
import type { Stored } from '../c/packing/stored';
import type { Span } from '../project/source';
import { areAlike, type Likeness } from './alike';
import type { FunctionCache, Kept } from './function-cache';
import { lowerFunction, type LoweringOptions } from './lower/function';
import type { LoweredFunction } from './lower/lowered';
import type { Site } from './model';
import type { Scheduled } from './optimised-cache';
import { Recent } from './recent';
import { stored, storedRoutine } from './stored-routine';

/** One for the usual model, one for that with selectors, and one for a fix that is being tried. */
const SCHEDULES_KEPT = 3;

/** A lowered function, as it is kept from one analysis to the next. */
export interface Prepared {
  source: CFunction;
  sites: Site[];
  /** Where the function and its locals are declared. */
  anchors: Span[];
  inlined: SymbolId[];
  code: Code;
}

/** All that does not depend on where the text stands, and so outlives most edits of its file. */
export interface Code {
  routine: Routine;
  facts: Stored<Omit<LoweredFunction, 'source' | 'sites' | 'routine'>>;
  schedules: Recent<Scheduled>;
}

export interface Preparation {
  cache: FunctionCache;
  lowering: LoweringOptions;
  likeness: Likeness;
}

/** The functions of one project. A child reads its parent's but adds only to its own. */
export class FunctionStore {
  private readonly functions = new Map<SymbolId, Kept<Prepared>>();

  constructor(private readonly parent?: FunctionStore) {}

  prepare(source: CFunction, preparation: Preparation): Prepared {
    const { cache } = preparation;
    const found = this.functions.get(source.id) ?? this.parent?.functions.get(source.id);
    const kept = found?.settings === cache.settings ? found : undefined;
    const renewed = cache.renewed(kept?.result.source === source ? kept : undefined, () =>
      prepared(source, kept?.result, preparation),
    );
    this.functions.set(source.id, renewed);
    return renewed.result;
  }

  /** Forgets the other functions. */
  retain(present: ReadonlyMap<SymbolId, unknown>): void {
    for (const id of this.functions.keys()) if (!present.has(id)) this.functions.delete(id);
  }
}

export function loweredOf({ source, sites, code }: Prepared): LoweredFunction {
  return { ...code.facts.value, source, sites, routine: { ...code.routine } };
}

export function routinesOf(functions: ReadonlyMap<SymbolId, Prepared>): Map<SymbolId, Routine> {
  return new Map([...functions].map(([id, { code }]) => [id, code.routine]));
}

export function anchorsOf({ source, locals }: LoweredFunction): Span[] {
  return [source.span, ...[...locals.values()].map(({ span }) => span)];
}

function prepared(
  source: CFunction,
  earlier: Prepared | undefined,
  { lowering, likeness }: Preparation,
): Prepared {
  const lowered = lowerFunction(source, lowering);
  const { routine, sites, accesses, loops, locals, restricted, assertions } = lowered;
  const { parameterSites, inlined, stated } = lowered;
  const facts = {
    accesses,
    loops,
    locals,
    restricted,
    assertions,
    parameterSites,
    inlined,
    stated,
  };
  const anchors = anchorsOf(lowered);
  const own = { source, sites: sites.slice(), anchors, inlined: [...inlined] };
  if (earlier && likeness.holds(essenceOf(loweredOf(earlier)), essenceOf(lowered))) {
    const stands = areAlike(earlier.sites, sites) && areAlike(earlier.anchors, anchors);
    return stands ? { ...earlier, source } : { ...own, code: earlier.code };
  }
  const packs = isPacked(source);
  const schedules = new Recent<Scheduled>(SCHEDULES_KEPT);
  const code = { routine: storedRoutine(routine, packs), facts: stored(facts, packs), schedules };
  return { ...own, code };
}

function essenceOf(lowered: LoweredFunction): unknown {
  const { interrupt, type } = lowered.source;
  return { ...lowered, source: { interrupt, type } };
}
