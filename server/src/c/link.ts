import type { CFunction, CObject, CProgram, SymbolId, TranslationUnit } from './model';

/** Picks the most complete version of each symbol; among equals, the first. Units are not changed. */
export function linkUnits(units: TranslationUnit[]): CProgram {
  return {
    units,
    objects: best(
      units.flatMap((unit) => unit.objects),
      objectRank,
    ),
    functions: best(
      units.flatMap((unit) => unit.functions),
      functionRank,
    ),
  };
}

function best<T extends { id: SymbolId }>(
  symbols: T[],
  rank: (symbol: T) => number,
): Map<SymbolId, T> {
  const chosen = new Map<SymbolId, T>();
  for (const symbol of symbols) {
    const rival = chosen.get(symbol.id);
    if (!rival || rank(symbol) > rank(rival)) chosen.set(symbol.id, symbol);
  }
  return chosen;
}

function objectRank(object: CObject): number {
  if (object.defined) return object.initializer ? 3 : 2;
  return object.type.size > 0 ? 1 : 0;
}

function functionRank(candidate: CFunction): number {
  if (candidate.body) return 2;
  return candidate.implicit ? 0 : 1;
}
