import { byteSize, count, counted } from '../../analysis/wording';
import type { CProgram } from '../../c/model';
import { heapDemand } from '../../linker/placement/heap-demand';
import { stackDepth } from '../../linker/placement/stack-depth';
import type { CommandFileContext } from './context';

/** What the program needs of `.stack` or `.sysmem`, in sentences; undefined for other sections. */
export function describeDemand(context: CommandFileContext, section: string): string | undefined {
  const { program, layout } = context;
  if (!layout || !program?.functions.get('main')?.body) return undefined;
  if (section === '.stack') return describeStack(program, layout.stack.size);
  return section === '.sysmem' ? describeHeap(program, layout.heap.size) : undefined;
}

function describeStack(program: CProgram, size: number): string {
  const { estimate, least } = stackDepth(program, 'main');
  const chain = estimate.functions.map((id) => program.functions.get(id)?.name ?? id).join(' → ');
  const optimised = least.bytes > 0 ? ` Local arrays alone need ${byteSize(least.bytes)}.` : '';
  return (
    `The deepest chain of calls, ${chain}, needs about ${count(estimate.bytes)} of ` +
    `${counted(size, 'byte')}.${optimised} ` +
    'Library routines, interrupts, recursion and calls through pointers come on top.'
  );
}

function describeHeap(program: CProgram, size: number): string {
  const { bytes, calls } = heapDemand(program);
  if (calls.length === 0) return 'No allocation of constant size is certain to run.';
  return (
    `The program holds at least ${count(bytes)} of ${counted(size, 'byte')} at once, ` +
    `in ${counted(calls.length, 'allocation')} of constant size.`
  );
}
