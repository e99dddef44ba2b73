import type { Device } from '#simcore/devices/device';
import { withTimings } from '#simcore/devices/device-file';
import { deviceById } from '#simcore/devices/lookup';
import type { Analysis } from '../../analysis/analysis';
import { sharesOf } from '../../analysis/estimates';
import type { AnalysisOptions } from '../../analysis/options';
import { InputError } from '../../project/errors';
import { rerunner } from '../rerun';
import { comparisonOf, estimateFor, type Figure } from './compare';
import { bestStep, likeness } from './least-squares';
import { describeMetric } from './metrics';

/** A timing is probed by a step of this share of itself, or of one cycle. */
const PROBE = 0.5;
/** A timing that moves no figure by 1% when it doubles would be fitted to noise. */
const MIN_EFFECT = 0.01;
/** A further timing is fitted only if it halves the squared error. */
const MIN_GAIN = 0.5;
/** Closer than this, the error is that of the model and not of its timings. */
const GOOD_ENOUGH = 0.005;
/** A timing that would have to change by more than this factor is not what is wrong. */
const MAX_FACTOR = 8;
/** In fewer cycles than these, reading the counter and rounding weigh as much as any timing. */
const MIN_CYCLES = 100;
const MAX_ROUNDS = 5;
const INDISTINGUISHABLE = 0.999;
/** The C7000's timings that are cycles; its others are sizes of queues and a range. */
const C7X_TIMINGS = ['snoop', 'coreToCore', 'tlbMiss', 'tableWalk', 'streamOpen'];

type Timings = Record<string, number>;

export interface Fit {
  /** Empty where no unpublished timing explains the difference. */
  timings: { name: string; before: number; after: number; alternatives: string[] }[];
  figures: number;
  /** Root mean square of the relative errors, from runs with the old and the new timings. */
  errorBefore: number;
  errorAfter: number;
}

/**
 * Fits as few of the unpublished timings as explain the measured cycles, by running the model
 * again. Throws an InputError where no measurement can be used, or Cancelled.
 */
export function fitTimings(analysis: Analysis, options: AnalysisOptions = {}): Fit {
  const device = analysis.target?.device;
  const figures =
    comparisonOf(analysis)?.figures.filter((figure) => isUsable(analysis, figure)) ?? [];
  if (!device || figures.length === 0) {
    throw new InputError(
      `a fit needs cycles or stalls (${MIN_CYCLES} or more), measured in full, of code whose trip counts and pointers are known`,
    );
  }
  const residualsWith = residualsOf(analysis, device, figures, options);
  const start = unpublishedTimings(device);
  const before = residualsWith({});
  const effects = effectsOf(residualsWith, start, Object.keys(start), options);
  const chosen = choose(effects, before, start);
  const fitted = rounded(residualsWith, refine(residualsWith, start, chosen, options), chosen);
  const timings = chosen
    .filter((name) => fitted[name] !== start[name])
    .map((name) => ({
      name,
      before: start[name],
      after: fitted[name],
      alternatives: alternativesTo(name, effects),
    }));
  return {
    timings,
    figures: figures.length,
    errorBefore: rms(before),
    errorAfter: rms(residualsWith(fitted)),
  };
}

/** A guessed trip count or a lost part of a trace would be fitted as a latency. */
function isUsable(analysis: Analysis, figure: Figure): boolean {
  const { scope, metric, partial, measured } = figure;
  if (!scope || !describeMetric(metric).inCycles || partial !== undefined || measured < MIN_CYCLES)
    return false;
  const isGuessed = sharesOf(analysis.runs, scope).some(
    ({ run, rows }) =>
      run.entry.kind === 'forced' ||
      rows.some((row) => run.rows[row].assumptions.some(({ decisive }) => decisive)),
  );
  return !isGuessed && estimateFor(analysis.runs, figure) !== undefined;
}

/** With those that an earlier fit has overridden. */
function unpublishedTimings(device: Device): Timings {
  const names = [
    ...device.unconfirmed,
    ...(deviceById(device.id)?.unconfirmed ?? []),
    ...C7X_TIMINGS,
  ];
  const all = Object.entries({ ...device.timing, ...device.c7x?.timing });
  return Object.fromEntries(all.filter(([name]) => names.includes(name)));
}

type Residuals = (timings: Timings) => number[];

function residualsOf(
  analysis: Analysis,
  device: Device,
  figures: readonly Figure[],
  options: AnalysisOptions,
): Residuals {
  const rerun = rerunner(analysis, options);
  const involved = analysis.runs.filter(({ rowsOf }) =>
    figures.some(({ scope }) => scope && rowsOf.has(scope.key)),
  );
  return (timings) => {
    const runs = involved.map((run) => rerun(run, withTimings(device, timings)));
    return figures.map((figure) => (estimateFor(runs, figure) ?? 0) / figure.measured - 1);
  };
}

/** For each timing, how the residuals move when it grows by its own size. */
function effectsOf(
  residualsWith: Residuals,
  at: Timings,
  names: readonly string[],
  { onProgress }: AnalysisOptions,
): Map<string, number[]> {
  const base = residualsWith(at);
  const effects = names.map((name, done) => {
    onProgress?.({ stage: 'simulating', subject: `another ${name}`, done, total: names.length });
    const probed = residualsWith({ ...at, [name]: at[name] + PROBE * unitOf(at[name]) });
    return [name, probed.map((residual, index) => (residual - base[index]) / PROBE)] as const;
  });
  return new Map(
    effects.filter(([, effect]) => effect.some((part) => Math.abs(part) >= MIN_EFFECT)),
  );
}

/** Adds the timing that explains most, while there are figures to spare and it helps. */
function choose(effects: Map<string, number[]>, residuals: number[], start: Timings): string[] {
  const chosen = new Map<string, number[]>();
  let cost = rms(residuals) ** 2 * residuals.length;
  while (chosen.size < residuals.length && Math.sqrt(cost / residuals.length) > GOOD_ENOUGH) {
    const trials = [...effects]
      .filter(([name]) => !chosen.has(name))
      .map(([name, effect]) => ({
        name,
        effect,
        ...bestStep([...chosen.values(), effect], residuals),
      }))
      .filter(({ name, changes }) =>
        [...chosen.keys(), name].every((each, index) => isPlausible(start[each], changes[index])),
      );
    const best = trials.sort((a, b) => a.cost - b.cost).at(0);
    if (!best || best.cost > MIN_GAIN * cost) break;
    chosen.set(best.name, best.effect);
    cost = best.cost;
  }
  return [...chosen.keys()];
}

function isPlausible(value: number, change: number): boolean {
  return value + change * unitOf(value) >= 0 && change <= MAX_FACTOR - 1;
}

/** Gauss-Newton steps, as overlapping misses make stalls only piecewise linear in a timing. */
function refine(
  residualsWith: Residuals,
  start: Timings,
  names: readonly string[],
  options: AnalysisOptions,
): Timings {
  let best = start;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const effects = effectsOf(residualsWith, best, names, options);
    if (effects.size === 0) break;
    const { changes } = bestStep([...effects.values()], residualsWith(best));
    const next = { ...best };
    [...effects.keys()].forEach((name, index) => {
      const moved = best[name] + changes[index] * unitOf(best[name]);
      next[name] =
        Math.round(10 * Math.min(Math.max(0, moved), MAX_FACTOR * unitOf(start[name]))) / 10;
    });
    if (rms(residualsWith(next)) >= rms(residualsWith(best))) break;
    best = next;
  }
  return best;
}

/** Some waits end on a whole cycle, so a whole number may fit better than any fraction near it. */
function rounded(residualsWith: Residuals, fitted: Timings, names: readonly string[]): Timings {
  let best = fitted;
  for (const name of names) {
    for (const whole of [Math.floor(fitted[name]), Math.ceil(fitted[name])]) {
      const trial = { ...best, [name]: whole };
      if (rms(residualsWith(trial)) <= rms(residualsWith(best))) best = trial;
    }
  }
  return best;
}

function alternativesTo(name: string, effects: Map<string, number[]>): string[] {
  const own = effects.get(name) ?? [];
  return [...effects]
    .filter(([other, effect]) => other !== name && likeness(own, effect) > INDISTINGUISHABLE)
    .map(([other]) => other);
}

function unitOf(timing: number): number {
  return Math.max(timing, 1);
}

function rms(values: readonly number[]): number {
  return Math.sqrt(values.reduce((total, value) => total + value ** 2, 0) / values.length);
}
