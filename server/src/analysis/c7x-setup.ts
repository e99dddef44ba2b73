import type { CFunction, CProgram, SymbolId } from '../c/model';
import { nameOf } from '../project/paths';
import type { KnownSetup } from './analysis';
import { failureOf } from './failure';
import type { Work } from './run-entries';
import { assumeCacheable, setupAfter, setupLeftBy, startingSetup } from './setup';
import { simulate } from './simulator';
import { mappingsIn } from './syscfg';
import { listed } from './wording';

const SET_UP_CALLS = new Set(['Mmu_map', 'MmuP_map', 'Cache_setSize']);

/**
 * On a C7000 the MMU decides what is cached, and TI's boot code has it set up before `main`:
 * from a SysConfig script, or by calling a function that nothing in the project calls.
 */
export function c7xSetupBeforeMain(work: Work): KnownSetup {
  const { device, settings, program, scopes, layout } = work;
  let setup = startingSetup(device, settings);
  if (!settings.cacheable) {
    const assumed = assumeCacheable(setup, device, 'No MMU set-up was found');
    setup = withSysConfig(work, { ...assumed, uncertain: false });
  }
  for (const hook of bootHooks(program)) {
    try {
      setup = setupLeftBy(simulate(work, scopes.model.forcedEntry(hook.id), layout, setup));
    } catch (error) {
      const { message } = failureOf(error, hook.span, hook.name);
      setup = { ...setup, assumption: message, uncertain: true };
    }
  }
  return setup;
}

function withSysConfig({ project, sources, device }: Work, setup: KnownSetup): KnownSetup {
  for (const path of project.configurationFiles.filter((each) => /\.syscfg$/i.test(each))) {
    const { mappings, unread } = mappingsIn(sources.read(path)?.text ?? '');
    if (mappings.length + unread.length === 0) continue;
    const mapped = setupAfter(setup, device, mappings);
    if (unread.length === 0) return mapped;
    const doubt = `The range or attribute of ${listed(unread)} in ${nameOf(path)} is not known`;
    return {
      ...mapped,
      assumption: `${doubt}, so that memory is taken to be cacheable.`,
      uncertain: true,
    };
  }
  return setup;
}

/** The functions besides `main` that lead to a set-up call, and that no function calls. */
function bootHooks({ functions }: CProgram): CFunction[] {
  const callers = new Map<SymbolId, CFunction[]>();
  for (const caller of functions.values()) {
    for (const id of caller.references) callers.set(id, [...(callers.get(id) ?? []), caller]);
  }
  const leading = new Set([...functions.values()].filter(({ name }) => SET_UP_CALLS.has(name)));
  for (const { id } of leading) for (const caller of callers.get(id) ?? []) leading.add(caller);
  return [...leading].filter(
    ({ id, name, body, parameters }) =>
      body &&
      id !== 'main' &&
      !callers.has(id) &&
      !SET_UP_CALLS.has(name) &&
      parameters.length === 0,
  );
}
