import type { Analysis } from '../../analysis/analysis';
import { counted } from '../../analysis/wording';
import { heapDemand } from '../../linker/placement/heap-demand';
import type { Finding, RelatedLocation } from '../finding';
import { reserveSource, usesBios } from './evidence';
import { refusedAllocation } from './refused-allocation';

export function heapOverflow(analysis: Analysis): Finding[] {
  const { link, layout, target } = analysis;
  const source = reserveSource(analysis, 'heap');
  // BIOS replaces malloc with one that draws on its own heaps.
  if (!target || !source || usesBios(analysis)) return [];
  const { size } = layout.heap;
  const { bytes, calls } = heapDemand(link.program);
  let held = 0;
  const failing = calls.find((call) => (held += call.bytes) > size);
  if (!failing) return refusedInRun(analysis, source);
  const earlier = calls.slice(0, calls.indexOf(failing));
  return [
    {
      rule: 'heap-overflow',
      severity: 'warning',
      span: failing.span,
      message:
        `This allocation will return NULL: the program needs at least ${counted(bytes, 'byte')} ` +
        `of heap, headers included, but ${source} is ${counted(size, 'byte')}.`,
      related: [
        ...heapSetting(analysis),
        ...earlier.map((call) => ({
          span: call.span,
          message: `Holds ${counted(call.bytes, 'byte')}`,
        })),
      ],
      symbols: [],
    },
  ];
}

/** Only a run shows allocations in loops, or of computed sizes. */
function refusedInRun(analysis: Analysis, source: string): Finding[] {
  const refused = refusedAllocation(analysis);
  if (!refused) return [];
  const message =
    `This allocation will return NULL: no room is left for its ${counted(refused.bytes, 'byte')}, ` +
    `as ${source} is ${counted(analysis.layout.heap.size, 'byte')}.`;
  const related = heapSetting(analysis);
  return [
    {
      rule: 'heap-overflow',
      severity: 'warning',
      span: refused.span,
      message,
      related,
      symbols: [],
    },
  ];
}

function heapSetting({ link }: Analysis): RelatedLocation[] {
  const written = link.script.heapSize;
  return written ? [{ span: written.span, message: 'The heap size is set here' }] : [];
}
