import type { CFunction, CProgram, SymbolId } from '../c/model';
import { visitExpressions } from '../c/walk';

const CACHE_REGISTER = /(^|_)(MAR\d*|L2CFG|L1[DP]CFG|CCFG)$/;

const names = new WeakMap<CFunction, string | undefined>();

/** A cache register that one of these functions names, but that no header at hand declares. */
export function undeclaredCacheRegister(
  program: CProgram,
  ids: readonly SymbolId[],
): string | undefined {
  return ids
    .flatMap((id) => program.functions.get(id) ?? [])
    .map(registerIn)
    .find((name) => name !== undefined);
}

function registerIn(source: CFunction): string | undefined {
  if (!names.has(source) && source.body) {
    names.set(source, undefined);
    visitExpressions(source.body, (each) => {
      if (each.kind === 'unknown' && CACHE_REGISTER.test(each.name)) names.set(source, each.name);
    });
  }
  return names.get(source);
}
