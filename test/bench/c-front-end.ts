/** Time and memory of the C front end: `node --expose-gc --import tsx test/bench/c-front-end.ts` */
import type { TranslationUnit } from '../../server/src/c/model';
import { loadParsers } from '../../server/src/c/parsers';
import { translateUnit } from '../../server/src/c/translate';
import { memoryWorkspace, type Workspace } from '../../server/src/project/workspace';

const EDITS = 7;

function repeat(count: number, text: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => text(index)).join('\n');
}

/** 20 lines, in the manner of a chip support library. */
function peripheral(n: number): string {
  return `typedef struct {\n${repeat(8, (r) => `  volatile Uint32 REGISTER_${r};`)}\n} CSL_Unit${n}Regs;
${repeat(5, (field) => `#define CSL_UNIT${n}_FIELD${field}_MASK (0x000000FFu)`)}
extern CSL_Status CSL_unit${n}Open(CSL_Unit${n}Regs *regs, Uint32 instance);
static inline void CSL_unit${n}Set(CSL_Unit${n}Regs *regs, Uint32 value)
{
  regs->REGISTER_0 = (regs->REGISTER_0 & ~CSL_UNIT${n}_FIELD0_MASK) | (value << 8);
}`;
}

/** 10 lines. */
function kernel(name: string): string {
  return `int ${name}(const short *x, const short *h, short *y, int n)
{
  int i, j, sum = 0;
  for (i = 0; i < n; i++) {
    for (j = 0; j < 32; j++)
      sum += x[i + j] * h[j];
    y[i] = (short)(sum >> 15);
  }
  return sum;
}`;
}

function translate(sources: Workspace, name: string): TranslationUnit {
  const target = { core: 'c66x', abi: 'eabi' } as const;
  return translateUnit(`/project/${name}`, { ...target, sources, defines: {}, includePaths: [] });
}

function cpuMilliseconds(run: () => void): number {
  const before = process.cpuUsage();
  run();
  const { user, system } = process.cpuUsage(before);
  return Math.round((user + system) / 1000);
}

function medianEdit(header: string): number {
  const workspace = memoryWorkspace({ 'big.h': header, 'main.c': '' });
  const times = Array.from({ length: EDITS }, (_, edit) => {
    workspace.setBuffer(
      '/project/main.c',
      `#include "big.h"\n${repeat(100, (n) => kernel(`f${n + edit}`))}`,
    );
    return cpuMilliseconds(() => translate(workspace, 'main.c'));
  });
  return times.sort((a, b) => a - b)[EDITS >> 1];
}

function wholeProject(files: number): string {
  const text = (file: number): string => repeat(100, (n) => kernel(`f${file}_${n}`));
  const names = Array.from({ length: files }, (_, file) => `${file}.c`);
  const workspace = memoryWorkspace(
    Object.fromEntries(names.map((name, file) => [name, text(file)])),
  );
  let units: TranslationUnit[] = [];
  const time = cpuMilliseconds(() => (units = names.map((name) => translate(workspace, name))));
  globalThis.gc?.();
  const megabytes = Math.round(process.memoryUsage().heapUsed / 2 ** 20);
  return `${units.length * 1000} lines: ${time} ms, ${megabytes} MB of heap`;
}

void loadParsers(['c']).then(() => {
  console.log(wholeProject(200));
  console.log(`Edit of 1,000 lines: ${medianEdit('')} ms`);
  console.log(`... with 50,000 lines of headers: ${medianEdit(repeat(2500, peripheral))} ms`);
  const table = `short table[] = {\n${repeat(1_000_000, (n) => `${(n * 37) % 30011},`)}\n};`;
  console.log(`... with a table of a million numbers: ${medianEdit(table)} ms`);
});
