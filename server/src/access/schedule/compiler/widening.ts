import type { Context } from './context';
import { alignmentOf, ANYTHING, powerOfTwoIn } from './known';
import type { Reference } from './references';

/** One load or store instruction of a loop's kernel. */
export interface Transfer {
  reference: Reference;
  /** Which of the unrolled passes it starts in. */
  copy: number;
  size: number;
  /** A non-aligned access, which has its cycle to itself. */
  alone: boolean;
}

/** `none` keeps every access as written; `best` takes every address to be aligned. */
export type Widening = 'none' | 'proven' | 'best';

interface Element {
  reference: Reference;
  copy: number;
  offset: number;
}

/** The loads and stores of `unroll` passes, in order. They cover the bytes of those passes exactly. */
export function transfersOf(
  references: Reference[],
  unroll: number,
  widening: Widening,
  context: Context,
): Transfer[] {
  const groups = new Map<string, Element[]>();
  for (const reference of references) {
    const { touch, step, family } = reference;
    const merges = widening !== 'none' && step && !context.isVolatile(touch);
    for (let copy = 0; copy < unroll; copy++) {
      const key = merges ? `${family} ${touch.write} ${touch.size}` : `${touch.site} ${copy}`;
      const group = groups.get(key) ?? [];
      group.push({ reference, copy, offset: reference.offset + copy * (step ?? 0) });
      groups.set(key, group);
    }
  }
  const transfers = [...groups.values()].flatMap((group) =>
    covering(group, unroll, widening, context),
  );
  return transfers.sort((a, b) => a.copy - b.copy || a.reference.order - b.reference.order);
}

/** Halves of a cycle: there are two data paths, and a non-aligned access takes both. */
export function slotsOf(transfers: Transfer[]): number {
  return transfers.reduce((slots, { alone }) => slots + (alone ? 2 : 1), 0);
}

function covering(
  group: Element[],
  unroll: number,
  widening: Widening,
  context: Context,
): Transfer[] {
  const byOffset = new Map(group.toReversed().map((element) => [element.offset, element]));
  const transfers: Transfer[] = [];
  let covered = -Infinity;
  for (const element of [...byOffset.values()].sort((a, b) => a.offset - b.offset)) {
    if (element.offset < covered) continue;
    const { reference, copy, offset } = element;
    const written = reference.touch.size;
    let run = written;
    while (byOffset.has(offset + run) && run < context.device.issue.widestLoad) run += written;
    const aligned = widening === 'best' ? Infinity : alignmentAt(element, unroll, context);
    const { size, alone } = widest(reference, run, aligned, context);
    transfers.push({ reference, copy, size, alone });
    covered = offset + size;
  }
  return transfers;
}

function alignmentAt({ reference, copy }: Element, unroll: number, context: Context): number {
  const { touch, step = 0 } = reference;
  const first = context.knowledge.addresses.get(touch.site) ?? ANYTHING;
  return Math.min(alignmentOf(first, copy * step), powerOfTwoIn(unroll * step));
}

function widest(
  { touch }: Reference,
  run: number,
  aligned: number,
  context: Context,
): Pick<Transfer, 'size' | 'alone'> {
  const { widestLoad, widestStore, nonAligned } = context.device.issue;
  const isUnaligned = context.isUnaligned(touch);
  const limit = Math.min(run, touch.write ? widestStore : widestLoad);
  for (let size = 2 ** Math.floor(Math.log2(limit)); size > touch.size; size /= 2) {
    if (aligned >= size) return { size, alone: false };
    // A whole cycle is worth spending only on more than the two accesses that it would hold.
    const replaced = size / Math.max(aligned, touch.size);
    if (nonAligned && size >= 4 && (replaced > 2 || isUnaligned)) return { size, alone: true };
  }
  return { size: touch.size, alone: isUnaligned && aligned < touch.size };
}
