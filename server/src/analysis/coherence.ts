import {
  checkCoherence,
  type CoherenceResult,
  type Image,
} from '#simcore/coherence/check-coherence';
import { united, type Plan } from '#simcore/coherence/session/plan';
import { PROTOCOLS } from '#simcore/coherence/tracker/protocol';
import type { CacheChange } from '#simcore/program/machine';
import type { AccessModel, Entry } from '../access/model';
import type { Coherence, KnownSetup } from './analysis';
import { kernelHeapsOf } from './bios/place-heaps';
import { changesCode, controls, inferredPlans, statedPlans, type Simulated } from './core-plans';
import type { Memo } from './memo';
import { throwIfCancelled, type AnalysisOptions } from './options';
import { isOverridden } from './setup';
import { bindingOf, digest } from './simulator';

interface Party {
  analysis: Simulated;
  model: AccessModel;
  entries: Entry[];
  image: Image & { setup: KnownSetup };
}

/**
 * Undefined for a program that has no DMA, cache operation, second core or changing code.
 * `peers` are the projects of the other cores, by core number.
 */
export function analyseCoherence(
  analysis: Simulated,
  peers: ReadonlyMap<number, Simulated>,
  memo: Memo<CoherenceResult>,
  options: AnalysisOptions,
): Coherence | undefined {
  const { model, target, project } = analysis;
  if (!PROTOCOLS[target.device.family]) return undefined;
  const coresAreStated = project.settings.cores !== undefined;
  const onCore = (each: Simulated, core: number): Plan[] => [{ ...inferredPlans(each)[0], core }];
  let plans = coresAreStated ? statedPlans(analysis) : inferredPlans(analysis);
  // Hardware keeps the cores of a C7000 device coherent, so one of them tells all.
  if (target.device.c7x) plans = plans.slice(0, 1);
  if (peers.size > 0) plans = onCore(analysis, project.cores?.own ?? 0);
  else if (plans.length < 2 && !model.entries.some(controls) && !changesCode(analysis))
    return undefined;

  const own = partyOf(analysis, plans, peers.size > 0, options);
  if (!own) return undefined;
  const parties = [
    own,
    ...[...peers].flatMap(([core, peer]) => partyOf(peer, onCore(peer, core), true, options) ?? []),
  ];
  const images = parties.map(({ image }) => image);
  const result = memo.get(digest([parties.map(keyOf), coresAreStated]), () =>
    checkCoherence(images, coresAreStated),
  );
  const programs = parties.flatMap(({ model, entries, image }) =>
    image.plans.map(
      ({ core }) => [core, { model, entry: { ...entries[0], program: image.program } }] as const,
    ),
  );
  return { ...result, programs: new Map(programs), setup: own.image.setup };
}

function partyOf(
  analysis: Simulated,
  plans: Plan[],
  hasPeers: boolean,
  options: AnalysisOptions,
): Party | undefined {
  const { target, layout, project, runs, link } = analysis;
  const model = analysis.model.withSelectors();
  const { settings } = project;
  const wanted = new Set(
    plans.flatMap((plan) => [plan.threads, plan.handlers, plan.others, plan.bystanders].flat()),
  );
  const entries = model.entries.filter(({ function: id, program }) =>
    settings.cores ? program.functions.some((each) => wanted.has(each.id)) : wanted.has(id),
  );
  const main = wanted.has('main') ? runs.find(({ entry }) => entry.function === 'main') : undefined;
  const setup = main?.start ?? analysis.setup;
  if (entries.length === 0 || !setup) return undefined;
  const program = united(entries.map((entry) => entry.program));
  // Separate links agree only on what they place on purpose.
  const isPlaced = (id: string): boolean => {
    const object = link.program.objects.get(id);
    return (
      object?.section !== undefined || object?.address !== undefined || object?.defined === false
    );
  };
  const binding = { ...bindingOf(layout, target.device), kernelHeaps: kernelHeapsOf(analysis) };
  const image = {
    ...{ program, plans, setup, device: target.device, binding },
    privateSymbols: hasPeers ? program.symbols.filter((id) => !isPlaced(id)) : [],
    ignores: (change: CacheChange) => isOverridden(change, settings),
    poll: () => throwIfCancelled(options),
  };
  return { analysis, model, entries, image };
}

function keyOf({ analysis, entries, image }: Party): unknown {
  const { program, binding, plans, setup, device, privateSymbols } = image;
  const { cache, cacheable } = analysis.project.settings;
  const addresses = program.symbols
    .map((id) => binding.symbols.get(id))
    .map((each) => [each?.address, each?.size]);
  const machine = [
    device,
    setup,
    cache,
    cacheable,
    binding.stack,
    binding.heap,
    binding.kernelHeaps,
  ];
  return [entries.map(({ fingerprint }) => fingerprint), plans, addresses, privateSymbols, machine];
}
