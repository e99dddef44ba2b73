import type { SymbolId } from '../c/model';
import { explain } from './explain';
import type { AccessModel, Site } from './model';
import { placedSites } from './optimised-cache';
import type { Present, SlicedProgram } from './sliced-program';

/** Ties a sliced program to the present text. `failures` tell why functions could not be lowered. */
export function placedModel(
  program: SlicedProgram,
  present: Present,
  failures: ReadonlyMap<SymbolId, unknown>,
): AccessModel {
  const { scheduled, assembly } = program.parts;
  const { effects } = assembly;
  const sites = new Map<SymbolId, Site[]>();
  for (const [id, prepared] of present.functions) {
    const schedule = scheduled.get(id);
    if (schedule) sites.set(id, placedSites(schedule, prepared));
  }
  const failed = new Map([...failures, ...program.parts.failures]);
  const sitesOf = (id: SymbolId): Site[] => {
    if (failed.has(id)) throw failed.get(id);
    return sites.get(id) ?? [];
  };
  let selecting: AccessModel | undefined;
  const model: AccessModel = {
    entries: program.entries,
    sitesOf,
    forcedEntry: (id) => program.entryOf({ function: id, kind: 'forced' }),
    withSelectors() {
      const other = program.withSelectors(present);
      return other === program ? model : (selecting ??= placedModel(other, present, failures));
    },
    functionsReaching(file) {
      const inFile = [...sites].filter(([, own]) => own.some(({ span }) => span.file === file));
      return effects.withCallers(inFile.map(([id]) => id));
    },
    explain: (entry, run) => explain(entry, run, effects, sitesOf),
  };
  return model;
}
