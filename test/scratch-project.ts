import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const REPOSITORY = fileURLToPath(new URL('..', import.meta.url));
export const BUILT_CLI = join(REPOSITORY, 'dist/cli.js');

/** Three arrays of 16 KB, one way of the C6678's two-way L1D, read in step on line 9. */
export const THRASHING = {
  'stallscope.json': '{ "target": "c6678" }\n',
  'sizes.h': '#ifndef N\n#define N 4096\n#endif\n',
  'main.c': `#include "sizes.h"
float w[N];
float x[N];
float h[N];
volatile float level;
int main(void)
{
    float sum = 0; int i;
    for (i = 0; i < N; i++)
        sum += w[i] * x[i] * h[i];
    level = sum;
    return 0;
}
`,
  'link.cmd': `-stack 0x1000
MEMORY
{
    L2SRAM : origin = 0x00800000, length = 0x00080000
    MSMC   : origin = 0x0C000000, length = 0x00400000
}
SECTIONS
{
    .text  > L2SRAM
    .stack > L2SRAM
    .cinit > L2SRAM
    .const > L2SRAM
    .far   > L2SRAM
    GROUP { .neardata .rodata .bss } > L2SRAM
}
`,
};

/** Writes the files to a new folder, which is removed when the running test ends. */
export function scratchProject(files: Record<string, string | Uint8Array>): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'stallscope test ')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function inFolder(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]),
  );
}
