import { alignUp } from '#simcore/program/arithmetic';
import type { Analysis } from '../../analysis/analysis';
import { byteSize } from '../../analysis/wording';
import { heapDemand } from '../../linker/placement/heap-demand';
import { stackDepth } from '../../linker/placement/stack-depth';
import { refusedAllocation } from '../../rules/linking/refused-allocation';
import type { Fixer } from '../fix';
import { hexNumber, replaceNumber } from './script-edits';

/** Left for library routines, interrupts and stream buffers, which the estimates leave out. */
const MARGIN = 0x800;
const SIZE_STEP = 0x400;

export const enlargeReserve: Fixer = {
  rules: ['stack-overflow', 'heap-overflow'],
  *propose(finding, analysis) {
    const { link, sources } = analysis;
    const isStack = finding.rule === 'stack-overflow';
    const option = isStack ? '-stack' : '-heap';
    const need = isStack ? stackDepth(link.program, 'main').estimate.bytes : heapNeed(analysis);
    const size = alignUp(need + MARGIN, SIZE_STEP);
    const written = isStack ? link.script.stackSize : link.script.heapSize;
    if (written?.span.file.toLowerCase().endsWith('cfg.cmd')) return;
    const edits = replaceNumber(sources, written, size);
    const stated = (isStack ? link.options.stackSize : link.options.heapSize) !== undefined;
    const file = link.script.files.at(0);
    // A second setting beside the project's would leave the user with two to keep in step.
    if (!written && !stated && file) {
      edits.push({ span: { file, start: 0, end: 0 }, text: `${option} ${hexNumber(size)}\n` });
    }
    if (edits.length > 0) yield { title: `Set ${option} to ${byteSize(size)}`, edits };
  },
};

function heapNeed(analysis: Analysis): number {
  const inRun = refusedAllocation(analysis)?.sufficient ?? 0;
  return Math.max(heapDemand(analysis.link.program).bytes, inRun);
}
