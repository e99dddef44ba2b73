import type { Analysis } from '../../analysis/analysis';
import { counted } from '../../analysis/wording';
import { heapDemand } from '../../linker/placement/heap-demand';
import type { Finding } from '../finding';
import { reserveSource, usesBios } from './evidence';

export function heapOverflow(analysis: Analysis): Finding[] {
  const { link, layout, target } = analysis;
  const source = reserveSource(analysis, 'heap');
  // BIOS replaces malloc with one that draws on its own heaps.
  if (!target || !source || usesBios(analysis)) return [];
  const { size } = layout.heap;
  const { bytes, calls } = heapDemand(link.program);
  let held = 0;
  const failing = calls.find((call) => (held += call.bytes) > size);
  if (!failing) return [];
  const earlier = calls.slice(0, calls.indexOf(failing));
  const written = link.script.heapSize;
  return [
    {
      rule: 'heap-overflow',
      severity: 'warning',
      span: failing.span,
      message:
        `This allocation will return NULL: the program needs at least ${counted(bytes, 'byte')} ` +
        `of heap, headers included, but ${source} is ${counted(size, 'byte')}.`,
      related: [
        ...(written ? [{ span: written.span, message: 'The heap size is set here' }] : []),
        ...earlier.map((call) => ({
          span: call.span,
          message: `Holds ${counted(call.bytes, 'byte')}`,
        })),
      ],
      symbols: [],
    },
  ];
}
