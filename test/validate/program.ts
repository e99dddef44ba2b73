import { Counter } from '#simcore/cache/tally';
import type { Counts } from '../../server/src/analysis/counts';
import { estimateOf, sharesOf, wholeRun } from '../../server/src/analysis/estimates';
import { Scopes } from '../../server/src/analysis/scopes';
import type { Settings } from '../../server/src/project/settings';
import { checkProject, type Files } from '../support/project';

/** A C program on one target, with code and data in L2 SRAM unless it says otherwise. */
export interface Program {
  target: keyof typeof MEMORY;
  /** Declarations of arrays, which are laid out in this order from a multiple of 32 KB. */
  arrays: string[];
  /** Whether the arrays are in cached DDR3, and whether that is prefetchable. */
  external?: { l2: number; prefetchable: boolean };
  functions: string;
  main: string;
  /** Further rules for SECTIONS. */
  sections?: string;
  /** The text of a map file, which gives exact code sizes. */
  map?: string;
}

/** What a function and its callees add up to over all their calls. */
export interface Figures {
  misses: number;
  /** As TI counts L1D stalls: without bank conflicts. */
  stalls: number;
  readStalls: number;
  execute: number;
  l1pMisses: number;
  counts: Counts;
}

/** The origin and length of L2 SRAM, less the part that the programs with external data cache. */
const MEMORY = {
  c6713: [0, 0x30000],
  c6416: [0, 0x100000],
  dm6437: [0x800000, 0x20000],
  c6455: [0x800000, 0x100000],
  c6678: [0x0c000000, 0x100000],
  am57x: [0x800000, 0x8000],
};
const DDR = { origin: 0x80000000, length: 0x10000000 };

/** Runs a program through the whole pipeline. Without a name, the figures are those of `main`. */
export async function run(program: Program): Promise<(name?: string) => Figures> {
  const { target, external } = program;
  const settings: Settings = { target, entries: ['main'] };
  if (external) settings.cache = { l2: external.l2 };
  const files: Files = { 'main.c': sourceOf(program), 'link.cmd': scriptOf(program) };
  if (program.map !== undefined) files['program.map'] = program.map;
  const { analysis } = await checkProject(files, { settings, exact: true });
  const { model, runs, failures } = analysis;
  if (!model || failures.length > 0) throw new Error(failures.at(0)?.message ?? 'Nothing was run.');
  return (name) => {
    const scope = name === undefined ? undefined : new Scopes(model).of(name).get(0);
    const shares = scope ? sharesOf(runs, scope) : [wholeRun(runs[0])];
    return figuresOf(estimateOf(analysis, shares).first);
  };
}

function figuresOf(counts: Counts): Figures {
  return {
    misses: counts[Counter.l1dReadMisses],
    stalls: counts[Counter.l1dReadStalls] + counts[Counter.writeBufferStalls],
    readStalls: counts[Counter.l1dReadStalls],
    execute: counts[Counter.executeCycles],
    l1pMisses: counts[Counter.l1pReadMisses],
    counts,
  };
}

function sourceOf({ arrays, functions, main, external }: Program): string {
  const declarations = arrays.map((declaration) => {
    const name = /(\w+)\[/.exec(declaration)?.[1];
    return `#pragma DATA_SECTION(${name}, ".arrays")\n${declaration};`;
  });
  // MAR128: bit 0 makes the first 16 MB of DDR3 cacheable, and bit 3 prefetchable.
  const setUp = external ? `*(volatile int *)0x01848200 = ${external.prefetchable ? 9 : 1};` : '';
  return `#include <string.h>
${declarations.join('\n')}
${functions}
int main(void)
{
    int r = 0, i, k;
    ${setUp}
    ${main}
    return r;
}
`;
}

function scriptOf({ target, external, sections = '' }: Program): string {
  const [origin, length] = MEMORY[target];
  const others = '.text .const .cinit .stack .far .fardata .bss .neardata .rodata'.split(' ');
  return `-stack 0x400
MEMORY
{
    SRAM : origin = ${origin}, length = ${length}
    ${external ? `DDR : origin = ${DDR.origin}, length = ${DDR.length}` : ''}
}
SECTIONS
{
    .arrays : align = 0x8000 > ${external ? 'DDR' : 'SRAM'}
    ${sections}
    ${others.map((name) => `${name} > SRAM`).join('\n    ')}
}
`;
}
