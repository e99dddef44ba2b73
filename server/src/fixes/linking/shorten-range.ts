import type { Analysis } from '../../analysis/analysis';
import { hexAddress } from '../../analysis/wording';
import { declaredRanges, type DeclaredRange } from '../../linker/placement/ranges';
import type { Finding } from '../../rules/finding';
import { endOfMemory } from '../../rules/linking/memory-not-on-device';
import { overlappingRanges } from '../../rules/linking/memory-overlap';
import type { Fixer } from '../fix';
import { replaceNumber, sameStart } from './script-edits';

/** Ends a range where the next one begins, or where the device's memory ends. */
export const shortenRange: Fixer = {
  rules: ['memory-overlap', 'memory-not-on-device'],
  *propose(finding, analysis) {
    const cut =
      finding.rule === 'memory-overlap'
        ? atNeighbour(finding, analysis)
        : atDeviceEnd(finding, analysis);
    if (!cut || cut.end <= cut.range.start) return;
    const { range, end } = cut;
    const written = analysis.link.script.ranges.find(({ name }) => name.span === range.span);
    const edits = replaceNumber(analysis.sources, written?.length, end - range.start);
    if (edits.length > 0) yield { title: `End ${range.name} at ${hexAddress(end - 1)}`, edits };
  },
};

interface Cut {
  range: DeclaredRange;
  end: number;
}

function atNeighbour(finding: Finding, analysis: Analysis): Cut | undefined {
  const clash = overlappingRanges(analysis).find(({ later }) =>
    sameStart(later.span, finding.span),
  );
  if (!clash || clash.earlier.name === clash.later.name) return undefined;
  const [lower, upper] = [clash.earlier, clash.later].sort((a, b) => a.start - b.start);
  return { range: lower, end: upper.start };
}

function atDeviceEnd(finding: Finding, { link, target }: Analysis): Cut | undefined {
  const range = declaredRanges(link.script).find(({ span }) => sameStart(span, finding.span));
  return range && target && { range, end: endOfMemory(target.device, range.start) };
}
