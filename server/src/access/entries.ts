import type { CFunction, CProgram, SymbolId } from '../c/model';
import type { Effects } from './flow/effects';
import type { Entry } from './model';
import type { Prepared } from './prepared';

export type Root = Pick<Entry, 'function' | 'kind'>;

/** Where execution starts: `main`, interrupt handlers, tasks, and functions that nothing calls. */
export function findRoots(
  program: CProgram,
  functions: ReadonlyMap<SymbolId, Prepared>,
  effects: Effects,
  configured: string[] | undefined,
): Root[] {
  const sources = [...functions.values()].map(({ source }) => source);
  if (configured?.length) {
    const named = sources.filter(({ name }) => configured.includes(name));
    return named.map(({ id }) => ({ function: id, kind: id === 'main' ? 'main' : 'configured' }));
  }

  const calleesOf = (id: SymbolId): SymbolId[] => [
    ...effects.calleesOfFunction(id),
    ...(functions.get(id)?.inlined ?? []),
  ];
  const called = new Set(
    sources.flatMap(({ id }) => calleesOf(id).filter((callee) => callee !== id)),
  );
  const declared = [...sources, ...program.objects.values()];
  const named = new Set(
    declared.flatMap(({ id, references }) => references.filter((each) => each !== id)),
  );
  const kindOf = ({ id, interrupt }: CFunction): Entry['kind'] => {
    if (id === 'main') return 'main';
    if (interrupt) return 'interrupt';
    return named.has(id) && !called.has(id) ? 'task' : 'uncalled';
  };

  const roots: Root[] = [];
  const reached = new Set<SymbolId>();
  const addRoot = (source: CFunction): void => {
    roots.push({ function: source.id, kind: kindOf(source) });
    for (const id of reachableFrom(source.id, calleesOf)) reached.add(id);
  };
  for (const source of sources)
    if (kindOf(source) !== 'uncalled' || !called.has(source.id)) addRoot(source);
  // What is left are functions that only call each other.
  for (const source of sources) if (!reached.has(source.id)) addRoot(source);
  return roots.sort((left, right) => Number(right.kind === 'main') - Number(left.kind === 'main'));
}

/** The function itself comes first. */
export function reachableFrom(
  id: SymbolId,
  calleesOf: (id: SymbolId) => Iterable<SymbolId>,
): Set<SymbolId> {
  const reached = new Set([id]);
  for (const each of reached) for (const callee of calleesOf(each)) reached.add(callee);
  return reached;
}
