import type { Analysis } from '../../analysis/analysis';
import { counted } from '../../analysis/wording';
import { leastFrame, stackDepth } from '../../linker/placement/stack-depth';
import type { Finding } from '../finding';
import { reserveSource } from './evidence';

/** Judged from `main` alone: tasks have stacks of their own. */
export function stackOverflow(analysis: Analysis): Finding[] {
  const { link, layout, target } = analysis;
  const source = reserveSource(analysis, 'stack');
  if (!target || !source) return [];
  const { size } = layout.stack;
  const { least, certain } = stackDepth(link.program, 'main');
  if (least.bytes <= size) return [];
  const chain = certain.bytes > size ? certain : least;
  const functions = chain.functions.flatMap((id) => link.program.functions.get(id) ?? []);
  const [hungriest] = functions.toSorted((a, b) => leastFrame(b) - leastFrame(a));
  const path = functions.map(({ name }) => name).join(' → ');
  const written = link.script.stackSize;
  return [
    {
      rule: 'stack-overflow',
      severity: chain === certain ? 'warning' : 'information',
      span: hungriest.span,
      message:
        `${chain === certain ? path : `When it runs, ${path}`} needs at least ` +
        `${counted(chain.bytes, 'byte')} of stack, but ${source} is ${counted(size, 'byte')}.`,
      related: written ? [{ span: written.span, message: 'The stack size is set here' }] : [],
      symbols: [hungriest.id],
    },
  ];
}
