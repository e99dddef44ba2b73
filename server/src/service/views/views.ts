import type { Analysis, Scope } from '../../analysis/analysis';
import { estimateOf, sharesOf } from '../../analysis/estimates';
import type { AnalysisOptions } from '../../analysis/options';
import type { Finding } from '../../rules/finding';
import type { Check } from '../check';
import { comparisonOf } from '../measurements/compare';
import { tableOf } from '../measurements/comparison-table';
import { placeOf, wholeLoop } from '../places';
import { rerunner, type Rerun } from '../rerun';
import { cacheMapsOf, worstShare } from './cache-map';
import { findingsOn, hotSpotsOf, loopsById } from './hot-spots';
import { chipsOf, memoryMapOf } from './memory-map';
import { missCurvesOf } from './miss-curve';
import type { LoopDetail, Overview } from './view-data';

const MAX_EXCERPT_LINES = 8;
const MAX_EXCERPT_COLUMNS = 160;

/** The data of the views for one check. */
export class Views {
  private readonly rerun: Rerun;
  private readonly details = new Map<string, LoopDetail>();

  constructor(
    private readonly check: Check,
    options: AnalysisOptions = {},
  ) {
    this.rerun = rerunner(check.analysis, options);
  }

  /** Never simulates. */
  overview(): Overview {
    const { analysis, findings } = this.check;
    const { project, target, layout, skippedLoops } = analysis;
    const fromMap = layout.map?.stale ? 'stale map' : 'map';
    const comparison = comparisonOf(analysis);
    return {
      project: project.name,
      device: target && { name: target.device.name, guess: target.guess },
      addresses: layout.map ? fromMap : 'predicted',
      chips: chipsOf(analysis),
      memory: memoryMapOf(analysis),
      hotSpots: hotSpotsOf(analysis, findings),
      skippedLoops: skippedLoops.map(({ span, reason }) => ({
        place: placeOf(analysis, span),
        reason,
      })),
      measured: comparison && tableOf(analysis, comparison),
    };
  }

  /** Proves a fix and tries other cache sizes. May throw Cancelled. */
  loopDetail(id: string): LoopDetail | undefined {
    const { analysis } = this.check;
    const loop = loopsById(analysis).get(id);
    if (!loop) return undefined;
    const detail = this.details.get(id) ?? {
      id,
      excerpt: excerptOf(analysis, loop),
      assumptions: estimateOf(analysis, sharesOf(analysis.runs, loop)).assumptions,
      maps: cacheMapsOf(analysis, loop),
      ...this.remedyOf(loop, id),
      curves: missCurvesOf(analysis, loop, this.rerun),
    };
    this.details.set(id, detail);
    return detail;
  }

  private remedyOf(loop: Scope, id: string): Pick<LoopDetail, 'fix' | 'whyNoFix'> {
    const findings = findingsAround(this.check, loop);
    for (const finding of findings) {
      const fix = this.check.fixes(finding).at(0);
      if (!fix) continue;
      const after = this.check.analysis.afterEdits(fix.edits);
      const fixed = loopsById(after).get(id);
      const place = placeOf(this.check.analysis, finding.span);
      return { fix: { title: fix.title, place, maps: fixed ? cacheMapsOf(after, fixed) : [] } };
    }
    return { whyNoFix: findings.length > 0 ? this.check.whyNoFix(findings[0]) : undefined };
  }
}

/** Those on the loop itself first, then those on the loops inside and around it. */
function findingsAround({ analysis, findings }: Check, loop: Scope): Finding[] {
  const share = worstShare(analysis, loop);
  const nest = share?.rows.flatMap((row) => share.run.rows[row].scopes) ?? [];
  const near = [...new Set(nest)].filter((scope) => scope.function === loop.function);
  return [...new Set([loop, ...near].flatMap((scope) => findingsOn(scope, findings)))];
}

function excerptOf(analysis: Analysis, loop: Scope): string[] {
  const { file, start, end } = wholeLoop(analysis, loop);
  const text = analysis.sources.read(file)?.text ?? '';
  const indent = placeOf(analysis, loop.site.span).column - 1;
  const lines = text.slice(start, end).split(/\r\n?|\n/, MAX_EXCERPT_LINES + 1);
  const margin = new RegExp(`^[ \\t]{0,${indent}}`);
  return lines.map((line, index) =>
    index < MAX_EXCERPT_LINES ? line.replace(margin, '').slice(0, MAX_EXCERPT_COLUMNS) : '…',
  );
}
