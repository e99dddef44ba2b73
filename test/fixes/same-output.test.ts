import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { afterEdits, checkProject } from '../support/project';

const hasGcc = spawnSync('gcc', ['--version']).status === 0;
const folder = mkdtempSync(join(tmpdir(), 'stallscope-fix-'));
afterAll(() => rmSync(folder, { recursive: true }));

function outputOf(source: string): string {
  const program = join(folder, 'program');
  execFileSync('gcc', ['-w', '-x', 'c', '-o', program, '-'], { input: source });
  return execFileSync(program, { encoding: 'utf8' });
}

const streams = (declarations: string): string => `#include <stdio.h>
#define N 4096
${declarations}
int main(void)
{
    unsigned sum = 0;
    int i;
    for (i = 0; i < N; i++) { a[i] = i; b[i] = 3 * i; c[i] = i ^ 85; }
    for (i = 0; i < N; i++) sum = 31 * sum + a[i] * b[i] + c[i];
    printf("%u\\n", sum);
    return 0;
}
`;

const columns = `#include <stdio.h>
unsigned m[128][1 << 8] = { 0 };
int main(void)
{
    unsigned sum = 0;
    int r, c;
    for (r = 0; r < 128; r++) for (c = 0; c < 256; c++) m[r][c] = r * c + r;
    for (c = 0; c < 256; c++) for (r = 0; r < 128; r++) sum = 31 * sum + m[r][c];
    printf("%u\\n", sum);
    return 0;
}
`;

describe.skipIf(!hasGcc)('a fixed program, compiled with gcc', () => {
  it.each([
    ['padding', streams('unsigned a[N];\nunsigned b[N];\nunsigned c[N];')],
    ['lengthening', streams('static unsigned a[N], b[N], c[N];')],
    ['padded rows', columns],
  ])('prints the same after %s', async (_, source) => {
    const check = await checkProject({ 'main.c': source }, { schedule: 'source' });
    const [fix] = check.findings.flatMap((finding) => check.fixes(finding));
    const fixed = afterEdits({ 'main.c': source }, fix.edits)['main.c'];

    expect(fixed).not.toBe(source);
    expect(outputOf(fixed)).toBe(outputOf(source));
  });
});
