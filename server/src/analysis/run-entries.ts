import type { Entry } from '../access/model';
import type { CFunction, CProgram, SymbolId } from '../c/model';
import { visitStatements } from '../c/walk';
import type { Layout } from '../linker/placement/layout';
import type { LinkerScript } from '../linker/script/script';
import type { Project } from '../project/project';
import type { Sources } from '../project/source';
import type { Analysis, EntryRun, KnownSetup, Scope } from './analysis';
import { biosSetup } from './bios/bios-setup';
import type { BiosConfiguration } from './bios/configuration';
import { c7xSetupBeforeMain } from './c7x-setup';
import { failureOf } from './failure';
import type { Scopes } from './scopes';
import { assumeCacheable, setupLeftBy, startingSetup } from './setup';
import { simulate, simulateAhead, type SimulatorInputs } from './simulator';
import { undeclaredCacheRegister } from './unseen-setup';

export type EntryResults = Pick<Analysis, 'runs' | 'loops' | 'skippedLoops' | 'failures'> & {
  setup: KnownSetup;
  /** The functions that `only` kept from running as entries. */
  postponed: SymbolId[];
};

export interface Work extends SimulatorInputs {
  project: Project;
  program: CProgram;
  script: LinkerScript;
  bios?: BiosConfiguration;
  layout: Layout;
  sources: Sources;
  /** A model of `main` alone, where the chosen entries leave it out. */
  startUp?: Scopes;
  /** No other function is run, but `main` and the tasks, which set the caches up for the rest. */
  only?: ReadonlySet<SymbolId>;
}

/** A routine without source whose name suggests that it sets up the caches. */
const CACHE_SETUP_ROUTINE =
  /cache.*(enable|init|set|config|size|mode|mar)|(enable|init|set|config).*cache/i;
/** One that may do so among other things, as board support libraries do. */
const START_UP_ROUTINE = /init|set_?up|start|config/i;

/** Less work than this is over before another thread could have started on it. */
const ALONE_MILLISECONDS = 300;

/** Runs `main`, then the other entries from the set-up it leaves, then functions that none reached. */
export function runEntries(work: Work): EntryResults {
  const results = runRoots(work);
  coverLoops(work, results);
  for (const id of work.program.functions.keys()) {
    guarded(work, results, id, () => work.scopes.model.sitesOf(id));
  }
  return results;
}

/** Only the entries proper. No loop is listed. */
export function runRoots(work: Work): EntryResults {
  const setup = work.device.c7x ? c7xSetupBeforeMain(work) : setupBeforeMain(work);
  const results: EntryResults = {
    runs: [],
    loops: [],
    skippedLoops: [],
    failures: [],
    postponed: [],
    setup,
  };
  const { startUp } = work;
  if (startUp) {
    guarded(work, results, 'main', () => {
      results.setup = runMain({ ...work, scopes: startUp }, startUp.model.entries[0], setup).setup;
    });
  }
  runInOrder(work, results, setup);
  return results;
}

function runInOrder(work: Work, results: EntryResults, setup: KnownSetup): void {
  const entries = work.scopes.model.entries.toSorted(
    (a, b) => Number(isMain(b)) - Number(isMain(a)),
  );
  // Loading `performance` would cost a small check more than its simulation.
  const began = Date.now();
  let offeredSetup: string | undefined;
  entries.forEach((entry, done) => {
    const setsUp = isMain(entry) || entry.kind === 'task';
    if (!setsUp && isPostponed(work, results, entry.function)) return;
    const subject = work.program.functions.get(entry.function)?.name ?? entry.function;
    work.options.onProgress?.({ stage: 'simulating', subject, done, total: entries.length });
    // Other threads work from the end of the list, on the bet that the set-up stays as it is.
    const meanwhile = (): void => {
      if (!work.options.pool || Date.now() - began < ALONE_MILLISECONDS) return;
      if (offeredSetup === JSON.stringify(results.setup)) return;
      offeredSetup = JSON.stringify(results.setup);
      for (const later of entries.slice(done + 1).reverse())
        simulateAhead(work, later, work.layout, results.setup);
    };
    guarded(work, results, entry.function, () => {
      const run = isMain(entry)
        ? runMain({ ...work, meanwhile }, entry, setup)
        : simulate({ ...work, meanwhile }, entry, work.layout, results.setup);
      // Under a kernel, it is often a task that sets the caches up.
      if (setsUp) results.setup = run.setup;
      results.runs.push(run);
    });
  });
}

function isPostponed({ only }: Work, { postponed }: EntryResults, id: SymbolId): boolean {
  if (!only || only.has(id)) return false;
  postponed.push(id);
  return true;
}

function isMain(entry: Entry): boolean {
  return entry.function === 'main';
}

function setupBeforeMain({ device, project, program, bios, script }: Work): KnownSetup {
  const setup = startingSetup(device, project.settings);
  if (bios) return biosSetup(setup, bios, device, script, project.settings);
  if (project.settings.cacheable) return setup;
  if (project.configurationFiles.length > 0) {
    return assumeCacheable(setup, device, 'The configuration may set up the caches');
  }
  if (program.functions.get('main')?.body) return setup;
  return assumeCacheable(setup, device, 'The project has no main to set up the caches');
}

function runMain(work: Work, entry: Entry, setup: KnownSetup): EntryRun {
  const simulated = simulate(work, entry, work.layout, setup);
  const run = { ...simulated, setup: setupLeftBy(simulated) };
  if (run.setup.uncertain || work.settings.cacheable) return run;
  const unseen = run.record.guesses
    .filter(({ kind }) => kind === 'callee')
    .map(
      ({ context, site }) => work.scopes.model.sitesOf(run.record.contexts[context].function)[site],
    )
    .flatMap(({ name }) => name ?? []);
  const setsUp = unseen.find((name) => CACHE_SETUP_ROUTINE.test(name));
  const register = undeclaredCacheRegister(
    work.program,
    run.record.contexts.map((each) => each.function),
  );
  if (setsUp !== undefined || register !== undefined) {
    const cause =
      register === undefined
        ? `What ${setsUp} does is not known`
        : `No header at hand declares ${register}`;
    const assumed = assumeCacheable(setup, work.device, cause);
    return simulate(work, entry, work.layout, assumed);
  }
  const uncertain = unseen.some((name) => START_UP_ROUTINE.test(name));
  return { ...run, setup: { ...run.setup, uncertain } };
}

function coverLoops(work: Work, results: EntryResults): void {
  const reached = new Set(results.runs.flatMap((run) => [...run.rowsOf.keys()]));
  const loops = new Map<string, Scope>();
  // With chosen entries, the user has said which code matters.
  const forces = work.settings.entries === undefined;
  for (const candidate of [...work.program.functions.values()].filter(hasLoop)) {
    const analysed = guarded(work, results, candidate.id, () => {
      const own = [...work.scopes.of(candidate.id).values()].filter(
        ({ site }) => site.kind === 'loop',
      );
      const isUnreached = own.some(({ key }) => !reached.has(key));
      if (forces && isUnreached && !isPostponed(work, results, candidate.id)) {
        const entry = work.scopes.model.forcedEntry(candidate.id);
        const run = simulate(work, entry, work.layout, results.setup);
        results.runs.push(run);
        for (const key of run.rowsOf.keys()) reached.add(key);
      }
      for (const loop of own) loops.set(loop.key, loop);
    });
    if (!analysed)
      results.skippedLoops.push(...loopsOf(candidate, 'its function could not be analysed'));
  }
  const reason = forces
    ? 'no run reaches it, even with its function run alone'
    : 'no chosen entry reaches it';
  for (const loop of loops.values()) {
    if (reached.has(loop.key)) results.loops.push(loop);
    else results.skippedLoops.push({ span: loop.site.span, reason });
  }
}

const looping = new WeakMap<CFunction, boolean>();

function hasLoop(candidate: CFunction): boolean {
  const loops = looping.get(candidate) ?? loopsOf(candidate, '').length > 0;
  looping.set(candidate, loops);
  return loops;
}

function loopsOf({ body }: CFunction, reason: string): Analysis['skippedLoops'] {
  const loops: Analysis['skippedLoops'] = [];
  if (!body) return loops;
  visitStatements(body, (statement) => {
    if (statement.kind === 'loop') loops.push({ span: statement.headerSpan, reason });
  });
  return loops;
}

/** Whether `step` ran to its end. If not, the failure is recorded on the function. */
function guarded(work: Work, results: EntryResults, functionId: string, step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    const failed = work.program.functions.get(functionId);
    if (!failed) throw error;
    const failure = failureOf(error, failed.span, failed.name);
    if (!results.failures.some(({ span }) => span === failed.span)) results.failures.push(failure);
    return false;
  }
}
