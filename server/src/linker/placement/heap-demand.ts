import { alignUp } from '#simcore/program/arithmetic';
import type { CProgram, SymbolId } from '../../c/model';
import { numberOf } from '../../c/types/constants';
import type { Span } from '../../project/source';
import { callSitesOf, type CallSite } from './call-sites';
import { closure, referencesOf } from './reachability';

export interface HeapDemand {
  /** With the allocator's headers. */
  bytes: number;
  /** The allocations that make it up, in the order they run. */
  calls: { span: Span; bytes: number }[];
}

/** TI's malloc puts a header before each block and rounds its size up, both to a double word. */
const BLOCK_UNIT = 8;
/** Calls are followed one by one, which a deep call tree would make endless. */
const MOST_CALLS = 5000;
const DEEPEST_CALL = 64;

/** The most that allocations of constant size hold at once, on the calls that `main` always makes. */
export function heapDemand(program: CProgram): HeapDemand {
  let peak: HeapDemand = { bytes: 0, calls: [] };
  let held = peak;
  let budget = MOST_CALLS;
  const follow = (chain: SymbolId[]): void => {
    const definition = program.functions.get(chain[chain.length - 1]);
    for (const site of definition ? callSitesOf(definition) : []) {
      if (budget-- <= 0) return;
      const hasSource = program.functions.get(site.callee)?.body;
      if (
        hasSource &&
        !site.conditional &&
        !chain.includes(site.callee) &&
        chain.length < DEEPEST_CALL
      ) {
        follow([...chain, site.callee]);
        continue;
      }
      if (mayRelease(program, site)) held = { bytes: 0, calls: [] };
      const bytes = site.conditional || hasSource ? 0 : blockSize(site);
      if (bytes === 0) continue;
      held = { bytes: held.bytes + bytes, calls: [...held.calls, { span: site.call.span, bytes }] };
      if (held.bytes > peak.bytes) peak = held;
    }
  };
  follow(['main']);
  return peak;
}

function mayRelease(program: CProgram, { callee }: CallSite): boolean {
  const reached = closure([callee], (id) => referencesOf(program, id));
  return reached.has('free') || reached.has('realloc') || reached.has('minit');
}

/** 0 for a call that is no allocation of a constant size. */
function blockSize({ callee, call }: CallSite): number {
  if (!/^(malloc|calloc|realloc|memalign)$/.test(callee)) return 0;
  const [first = 0, second = 0] = call.arguments.map((argument) => numberOf(argument));
  const requested = callee === 'malloc' ? first : callee === 'calloc' ? first * second : second;
  return requested > 0 ? alignUp(requested, BLOCK_UNIT) + BLOCK_UNIT : 0;
}
