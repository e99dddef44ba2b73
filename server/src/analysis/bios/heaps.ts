import type { BiosConfiguration, HeapSetting } from './configuration';

/** Reads where a script puts its heaps. Comments are gone from the text. */

/** A name is taken whole, or a long one could be cut into pieces in countless ways. */
const ASSIGNMENT =
  /(?<![\w.])((?:\w{1,80}(?!\w)|\[[^\][\n]{1,80}\]|\([^()\n]{1,80}\)|\.){1,20}?)\s*=(?!=)\s*([^;\n]*)/g;
const CREATION = /^[\w.]*HeapMem\.create\(\s*(\w+|\{)/;

interface Assignment {
  target: string;
  value: string;
  offset: number;
  /** Made under a condition. */
  isUnsure: () => boolean;
}

type Heaps = NonNullable<BiosConfiguration['heaps']>;

export function heapsOf(text: string, isConditional: (offset: number) => boolean): Heaps {
  const assignments = [...text.matchAll(ASSIGNMENT)].map(
    ({ 1: target, 2: value, index: offset }) => ({
      target: target.replace(/\s/g, '').replaceAll("'", '"'),
      value: value.trim().replaceAll("'", '"'),
      offset,
      isUnsure: () => isConditional(offset),
    }),
  );
  return text.includes('ti.sysbios')
    ? instanceHeaps(new Assignments(assignments), text)
    : segmentHeaps(new Assignments(assignments));
}

class Assignments {
  constructor(readonly all: Assignment[]) {}

  /** What the last assignment before the offset gives, unless a condition leaves that open. */
  valueOf(target: string, before = Infinity): string | undefined {
    const last = this.all.findLast(
      (each) =>
        each.offset < before && (each.target === target || each.target.endsWith(`.${target}`)),
    );
    return last?.isUnsure() ? undefined : last?.value;
  }
}

/** SYS/BIOS: instances of HeapMem, each in a section. */
function instanceHeaps(assignments: Assignments, text: string): Heaps {
  const inSection = (written: string | undefined, size?: string, grain?: string): HeapSetting => {
    const section = quoted(written);
    const mapped = (field: string): string | undefined =>
      quoted(assignments.valueOf(`sectMap["${section}"]${field}`));
    const memory = mapped('.runSegment') ?? mapped('.loadSegment') ?? mapped('');
    return { section, memory, bytes: productOf(size), alignment: productOf(grain) };
  };
  const held = new Map<string, HeapSetting>();
  for (const { target, value, offset, isUnsure } of assignments.all) {
    const parameters = CREATION.exec(value)?.[1];
    const field = (name: string): string | undefined =>
      parameters === '{'
        ? new RegExp(`^[^}]*\\b${name}\\s*:\\s*([^,}]*)`).exec(text.slice(offset))?.[1].trim()
        : assignments.valueOf(`${parameters}.${name}`, offset);
    const heap = parameters
      ? inSection(field('sectionName'), field('size'), field('minBlockAlign'))
      : held.get(value);
    // A heap of another kind, or one of two, is known to exist but not to lie anywhere.
    if (heap || target.endsWith('.defaultHeapInstance'))
      held.set(target, heap && !isUnsure() ? heap : {});
  }
  const chosen = [...held].findLast(([target]) => target.endsWith('.defaultHeapInstance'))?.[1];
  const section =
    assignments.valueOf('heapSection') ?? assignments.valueOf('defaultHeapSectionName');
  const named = [...held].flatMap(([target, heap]): [string, HeapSetting][] => {
    const name = /^Program\.global(?:\.|\[")(\w+)/.exec(target)?.[1];
    return name ? [[name, heap]] : [];
  });
  const standard = section ? inSection(section, assignments.valueOf('heapSize')) : undefined;
  return { named: new Map(named), standard: chosen ?? standard };
}

/** DSP/BIOS: at most one heap in each memory segment, under the segment's name or a label. */
function segmentHeaps(assignments: Assignments): Heaps {
  const named = new Map<string, HeapSetting>();
  for (const { target, value, isUnsure } of assignments.all) {
    const [, owner, ...names] =
      /^(bios\.(\w+)|.*\("(\w+)"\))\.createHeap$/.exec(target) ?? ([] as string[]);
    if (!owner || !/^(1|true)$/.test(value) || isUnsure()) continue;
    const memory = names[0] ?? names[1];
    const heap = { memory, bytes: productOf(assignments.valueOf(`${owner}.heapSize`)) };
    const label = /"(\w+)"/.exec(assignments.valueOf(`${owner}.heapLabel`) ?? '')?.[1];
    for (const name of label ? [memory, label] : [memory]) named.set(name, heap);
  }
  const segment = /(\w+)\W*$/.exec(assignments.valueOf('MALLOCSEG') ?? '')?.[1];
  return { named, standard: named.get(segment ?? '') };
}

function quoted(text = ''): string | undefined {
  return /^["']([^"']+)["']$/.exec(text)?.[1];
}

/** Sizes are mostly written as `32 * 1024`. */
function productOf(text = ''): number | undefined {
  const product = text.split('*').reduce((sofar, factor) => sofar * Number(factor), 1);
  return Number.isInteger(product) && product > 0 ? product : undefined;
}
