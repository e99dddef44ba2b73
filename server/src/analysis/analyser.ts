import type { CoherenceResult } from '#simcore/coherence/check-coherence';
import { buildAccessModel, BuildStore } from '../access/build';
import { pipelineReportsIn } from '../access/schedule/pipeline-reports';
import { namesLimit } from '../c/limits';
import type { CProgram, TranslationUnit } from '../c/model';
import { readingBriefly } from '../c/packing/bodies';
import { layOut } from '../linker/placement/lay-out';
import type { Layout } from '../linker/placement/layout';
import { withEdits } from '../project/edits';
import { InputError } from '../project/errors';
import type { Project } from '../project/project';
import type { Settings } from '../project/settings';
import type { Sources } from '../project/source';
import type { Analysis, Failure } from './analysis';
import { biosOf } from './bios/read-bios';
import { analyseCoherence } from './coherence';
import type { Simulated } from './core-plans';
import { coreRunsOf } from './dram/core-runs';
import { failureOf } from './failure';
import { Memo } from './memo';
import { throwIfCancelled, type AnalysisOptions } from './options';
import { LinkReader } from './read-link';
import type { EntryResults } from './run-entries';
import { Scopes } from './scopes';
import { startingSetup } from './setup';
import {
  longEntriesOf,
  simulate,
  sketch,
  VARIATION_BUDGET,
  type SimulatorInputs,
} from './simulator';
import { runVisibleFirst } from './visible-first';
import { Workload } from './workload';
import type { Simulation } from './parallel/job';

/** Runs the stages on one project, again and again, redoing only what changed. */
export class Analyser {
  private readonly reader: LinkReader;
  private readonly builds: BuildStore;
  private readonly simulations: Memo<Simulation>;
  private readonly coherence: Memo<CoherenceResult>;
  /** For the projects of the other cores, by root. */
  private readonly peers = new Map<string, Analyser>();
  private readonly workload = new Workload();
  private lastWasComplete = false;

  /** A child uses its parent's results and leaves them as they are. */
  constructor(private readonly parent?: Analyser) {
    this.reader = new LinkReader(parent?.reader);
    this.builds = new BuildStore(parent?.builds);
    this.simulations = new Memo(parent?.simulations);
    this.coherence = new Memo(parent?.coherence);
  }

  /** The parsers must be loaded. Throws an InputError for unusable settings, or Cancelled. */
  analyse(project: Project, sources: Sources, options: AnalysisOptions = {}): Analysis {
    return readingBriefly(() => this.runStages(project, sources, options));
  }

  private runStages(project: Project, sources: Sources, options: AnalysisOptions): Analysis {
    if (options.layoutOnly) return this.place(project, sources, options);
    if (this.lastWasComplete) {
      this.reader.sweep();
      this.simulations.sweep();
      this.coherence.sweep();
    } else {
      this.simulations.noteUnfinished();
      this.coherence.noteUnfinished();
    }
    this.lastWasComplete = false;
    const analysis = this.simulate(this.place(project, sources, options), options);
    this.lastWasComplete = true;
    return analysis;
  }

  private place(project: Project, sources: Sources, options: AnalysisOptions): Analysis {
    const { link, target, failures } = this.reader.read(project, sources, options);
    const { units } = link.program;
    return {
      project,
      sources,
      link,
      layout: layOut(link),
      target,
      setup: target && startingSetup(target.device, project.settings),
      runs: [],
      loops: [],
      skippedLoops: units.flatMap((unit) => unit.skippedLoops),
      failures: [...failures, ...units.flatMap(problemsWorthTelling)],
      poll: () => throwIfCancelled(options),
      relinked: (run) => run,
      sketch: (run) => run,
      afterEdits: (edits) => this.trial(project, withEdits(sources, edits), options),
    };
  }

  private trial(project: Project, sources: Sources, options: AnalysisOptions): Analysis {
    return new Analyser(this).analyse(project, sources, {
      ...options,
      onProgress: undefined,
      visible: undefined,
    });
  }

  private simulate(placed: Analysis, options: AnalysisOptions): Analysis {
    const { project, sources, link, layout, target } = placed;
    if (!target) return placed;
    const { device, dram } = target;
    const { settings } = project;
    requireDefined(link.program, settings.entries ?? []);
    const listings = project.listingFiles.flatMap((file) => sources.read(file) ?? []);
    const pipelineReports = pipelineReportsIn(listings, (file) => sources.read(file));
    const scopesFrom = (entries?: string[]): Scopes => {
      const schedule = options.schedule ?? 'compiler';
      const optimisation = project.build.optimizationLevel;
      return new Scopes(
        buildAccessModel(
          link.program,
          {
            device,
            schedule,
            optimisation,
            entries,
            pipelineReports,
            calls: settings.calls,
          },
          { store: this.builds, poll: () => throwIfCancelled(options) },
        ),
      );
    };
    const scopes = scopesFrom(
      settings.entries && [...settings.entries, ...Object.values(settings.cores ?? {})],
    );
    const startUp = needsStartUp(link.program, settings) ? scopesFrom(['main']) : undefined;
    const inputs = { device, dram, settings, options, scopes, memo: this.simulations };
    const bios = biosOf(project, sources);
    const work = { ...inputs, ...link, options, project, layout, sources, startUp, bios };
    const analysisOf = (results: EntryResults, from: SimulatorInputs = inputs): Simulated =>
      this.withRuns({ ...placed, model: scopes.model, target }, from, results);
    try {
      return this.withOtherCores(
        analysisOf(runVisibleFirst(work, this.workload, analysisOf)),
        inputs,
      );
    } finally {
      options.pool?.withdrawAll();
    }
  }

  private withRuns(placed: Simulated, inputs: SimulatorInputs, results: EntryResults): Simulated {
    const { project, sources, link } = placed;
    const { runs, loops, setup } = results;
    const variations = new Map<number, Layout>();
    const again = { ...inputs.options, brief: inputs.options.brief ?? longEntriesOf(runs) };
    return {
      ...{ ...placed, runs, loops, setup },
      skippedLoops: [...placed.skippedLoops, ...results.skippedLoops],
      failures: [...placed.failures, ...results.failures],
      sketch: (run, rebind) => sketch(inputs, run, rebind),
      afterEdits: (edits) => this.trial(project, withEdits(sources, edits), again),
      relinked({ entry, start }, variation) {
        const moved = variations.get(variation) ?? layOut(link, variation);
        variations.set(variation, moved);
        return simulate({ ...inputs, options: again }, entry, moved, start, VARIATION_BUDGET);
      },
    };
  }

  private withOtherCores(simulated: Simulated, inputs: SimulatorInputs): Analysis {
    const { options } = inputs;
    const peers =
      guarded(simulated, 'The other cores', () => this.analysePeers(simulated, options)) ??
      new Map<number, Simulated>();
    return {
      ...simulated,
      coherence: guarded(simulated, 'Coherence', () =>
        analyseCoherence(simulated, peers, this.coherence, options),
      ),
      coreRuns: guarded(simulated, 'DRAM interference', () => coreRunsOf(simulated, peers, inputs)),
    };
  }

  private analysePeers(
    { project, sources, target }: Simulated,
    { schedule, isCancelled }: AnalysisOptions,
  ): Map<number, Simulated> {
    const { id, cores } = target.device;
    const found = new Map<number, Simulated>();
    for (const peer of project.cores && project.cores.own < cores ? project.cores.peers : []) {
      const key = peer.project.main ?? peer.project.root;
      const analyser = this.peers.get(key) ?? new Analyser(this.parent?.peers.get(key));
      this.peers.set(key, analyser);
      try {
        const analysis =
          peer.core < cores
            ? analyser.analyse(peer.project, sources, { schedule, isCancelled })
            : undefined;
        if (analysis?.model && analysis.target?.device.id === id)
          found.set(peer.core, { ...analysis, model: analysis.model, target: analysis.target });
      } catch (error) {
        // Unusable settings of another project are told when that project is checked.
        if (!(error instanceof InputError)) throw error;
      }
    }
    return found;
  }
}

/** A failure is added to the analysis, and costs only the findings that need `step`. */
function guarded<Result>(
  analysis: Simulated,
  subject: string,
  step: () => Result,
): Result | undefined {
  try {
    return step();
  } catch (error) {
    const first = analysis.link.program.functions.get(analysis.model.entries[0]?.function);
    if (error instanceof InputError || !first) throw error;
    analysis.failures.push(failureOf(error, first.span, subject));
    return undefined;
  }
}

/** Whether `main` must run for its cache set-up alone. */
function needsStartUp(program: CProgram, { entries, cache, cacheable }: Settings): boolean {
  const isLeftOut = entries !== undefined && !entries.includes('main');
  const isStated = cacheable !== undefined && cache?.l2 !== undefined;
  return isLeftOut && !isStated && program.functions.get('main')?.body !== undefined;
}

function requireDefined(program: CProgram, entries: readonly string[]): void {
  const defined = [...program.functions.values()].filter(({ body }) => body !== undefined);
  const missing = entries.find((entry) => !defined.some(({ name }) => name === entry));
  if (missing !== undefined) {
    throw new InputError(`the entry "${missing}" is not a function that the project defines`);
  }
}

/** Missing vendor headers cause many small problems. Only these kinds change what a user gets. */
function problemsWorthTelling({ problems, functions, objects }: TranslationUnit): Failure[] {
  const nothingRead = functions.length === 0 && objects.length === 0;
  if (nothingRead) return problems.slice(0, 1);
  return problems.filter(({ message }) => message.startsWith('stallscope-') || namesLimit(message));
}
