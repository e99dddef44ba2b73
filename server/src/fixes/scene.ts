import { Counter } from '#simcore/cache/tally';
import type { Device } from '#simcore/devices/device';
import type { Analysis, Scope } from '../analysis/analysis';
import { sumRows, type Counts } from '../analysis/counts';
import { sharesOf, type Share } from '../analysis/estimates';
import { footprints, strideOf, type Footprint } from '../analysis/objects';
import type { Simulation } from '../analysis/parallel/job';
import { sum } from '../linker/placement/piece';
import type { Finding } from '../rules/finding';
import { sameStart } from './linking/script-edits';

/** The loop of a performance finding, and what goes on in it. */
export interface Scene {
  analysis: Analysis;
  device: Device;
  finding: Finding;
  /** A function, where the finding lies in no loop. */
  loop: Scope;
  shares: Share[];
  /** The data that the loop and its callees use. */
  touched: Footprint[];
}

/** Where a cause explains less of a finding than this, no cure for it could pass its proof. */
const MIN_SHARE_EXPLAINED = 0.25;

export function sceneOf(finding: Finding, analysis: Analysis): Scene | undefined {
  const device = analysis.target?.device;
  const loop =
    analysis.loops.find(({ site }) => sameStart(site.span, finding.span)) ??
    scopeAround(finding, analysis);
  if (!device || !loop) return undefined;
  const shares = sharesOf(analysis.runs, loop);
  const touched = shares.flatMap(({ run, rows }) => footprints(analysis, run, rows));
  return { analysis, device, finding, loop, shares, touched };
}

/** For a finding on the argument of a library call, or on the name of an interrupt handler. */
function scopeAround({ span }: Finding, { runs }: Analysis): Scope | undefined {
  const rows = runs.flatMap((run) => run.rows);
  const named = rows.flatMap(({ scopes }) => scopes).find(({ site }) => sameStart(site.span, span));
  return named ?? rows.find(({ site }) => sameStart(site.span, span))?.scopes.at(0);
}

/** The same, unless the stalls are those of a cache that is too small. */
export function collisionOf(finding: Finding, analysis: Analysis): Scene | undefined {
  const scene = sceneOf(finding, analysis);
  return scene && isExplainedBy(scene, collisionStalls) ? scene : undefined;
}

/** The same, unless the loop walks along its lines and nothing is read again, so that its order is not at fault. */
export function badOrderOf(finding: Finding, analysis: Analysis): Scene | undefined {
  const scene = sceneOf(finding, analysis);
  if (!scene) return undefined;
  const skips = scene.shares.some(
    ({ run, rows }) => Math.abs(strideOf(run, rows) ?? 0) > scene.device.issue.widestLoad,
  );
  return skips || isExplainedBy(scene, (counts) => counts[Counter.capacityStalls])
    ? scene
    : undefined;
}

function isExplainedBy({ shares, finding }: Scene, stallsIn: (counts: Counts) => number): boolean {
  const stalls = sum(shares, ({ run, rows }) => stallsIn(countsOf(run, rows)));
  return stalls >= MIN_SHARE_EXPLAINED * (finding.stalls?.avoidable ?? 0);
}

/** Both passes together. */
export function countsOf({ first, steady }: Simulation, rows: Iterable<number>): Counts {
  const chosen = [...rows];
  const later = steady && sumRows(steady, chosen);
  return sumRows(first, chosen).map((count, counter) => count + (later?.[counter] ?? 0));
}

export function collisionStalls(counts: Counts): number {
  const counters = [
    Counter.conflictStalls,
    Counter.bankStalls,
    Counter.streamBankStalls,
    Counter.l2ConflictStalls,
    Counter.l1pConflictStalls,
  ];
  return sum(counters, (counter) => counts[counter]);
}
