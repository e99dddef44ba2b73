import type { CProgram, SymbolId, TranslationUnit } from '../../c/model';
import type { Conventions } from './conventions';
import type { MapIndex, Module } from './map-index';

/** What is needed to turn one translation unit into input sections. */
export interface Compilation {
  program: CProgram;
  unit: TranslationUnit;
  module: Module;
  conventions: Conventions;
  /** What the compiler keeps: globals, and the statics that they lead to. */
  emitted: Set<SymbolId>;
  index?: MapIndex;
  /** Collects how the sources differ from the map. */
  differences: string[];
}

/** Whether the real compiler saw text that we do not. */
export function isIncomplete({ unit }: Compilation): boolean {
  return unit.missingIncludes.length > 0 || unit.problems.length > 0;
}
