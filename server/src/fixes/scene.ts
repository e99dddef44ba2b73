import type { Device } from '#simcore/devices/device';
import type { Analysis, Scope } from '../analysis/analysis';
import { sharesOf, type Share } from '../analysis/estimates';
import { footprints, type Footprint } from '../analysis/objects';
import type { Finding } from '../rules/finding';
import { sameStart } from './linking/script-edits';

/** The loop of a performance finding, and what goes on in it. */
export interface Scene {
  analysis: Analysis;
  device: Device;
  finding: Finding;
  loop: Scope;
  shares: Share[];
  /** The data that the loop and its callees use. */
  touched: Footprint[];
}

export function sceneOf(finding: Finding, analysis: Analysis): Scene | undefined {
  const device = analysis.target?.device;
  const loop = analysis.loops.find(({ site }) => sameStart(site.span, finding.span));
  if (!device || !loop) return undefined;
  const shares = sharesOf(analysis.runs, loop);
  const touched = shares.flatMap(({ run, rows }) => footprints(analysis, run, rows));
  return { analysis, device, finding, loop, shares, touched };
}
