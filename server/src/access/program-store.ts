import type { CProgram } from '../c/model';
import { Likeness } from './alike';
import type { Code } from './prepared';
import type { Present, SlicedProgram } from './sliced-program';

/** All that a sliced program is made from. */
interface Basis {
  codes: Code[];
  /** Plain data, compared but for its places in the text. */
  declarations: unknown;
}

/**
 * The last sliced program of a project, for each choice of entries. It serves again after an edit
 * that only moves text or changes a linker file. A child reads its parent's but adds only to its own.
 */
export class ProgramStore {
  private readonly kept = new Map<string, { basis: Basis; sliced: SlicedProgram }>();

  constructor(private readonly parent?: ProgramStore) {}

  get(program: CProgram, present: Present, make: () => SlicedProgram): SlicedProgram {
    const [key, basis] = [String(present.options.entries), basisOf(program, present)];
    const found = this.find(key, basis);
    if (found) return found;
    // A large project has no room for two.
    this.kept.delete(key);
    const sliced = make();
    this.kept.set(key, { basis, sliced });
    return sliced;
  }

  private find(key: string, basis: Basis): SlicedProgram | undefined {
    const kept = this.kept.get(key);
    return kept && isSame(kept.basis, basis) ? kept.sliced : this.parent?.find(key, basis);
  }
}

/** A function's code is made anew for another device, schedule or optimisation. */
function basisOf(program: CProgram, { functions, options }: Present): Basis {
  const prepared = [...functions.values()];
  const heads = [...program.functions.values()].map(({ id, name, references }) => [
    id,
    name,
    references,
  ]);
  const reports = prepared.flatMap(({ sites }) =>
    sites.filter(({ kind }) => kind === 'loop').map(({ span }) => options.pipelineReports?.(span)),
  );
  return {
    codes: prepared.map(({ code }) => code),
    declarations: [program.objects, heads, reports],
  };
}

function isSame(first: Basis, second: Basis): boolean {
  return (
    first.codes.length === second.codes.length &&
    first.codes.every((code, at) => code === second.codes[at]) &&
    new Likeness().holds(first.declarations, second.declarations)
  );
}
