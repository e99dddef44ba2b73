import { spawnSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BUILT_CLI, scratchProject, THRASHING } from '../scratch-project';

/** A hang or a runaway ends the process, and so fails the test. Neither measures speed. */
const HEAP_MEGABYTES = 512;
const GIVE_UP_MS = 120_000;

function cappedCheck(folder: string): string {
  const command = [
    `--max-old-space-size=${HEAP_MEGABYTES}`,
    BUILT_CLI,
    'check',
    '--format',
    'json',
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd: folder,
    encoding: 'utf8',
    timeout: GIVE_UP_MS,
  });
  expect([0, 1, 2]).toContain(status);
  expect(stdout + stderr).not.toContain('internal error');
  return stdout + stderr;
}

const doubling = Array.from(
  { length: 40 },
  (_, level) => `#define M${level + 1} M${level} M${level}`,
);

it.each([
  ['include depth', '#include "main.c"\n', /include depth limit of 200/],
  [
    'macro expansion',
    `#define M0 x\n${doubling.join('\n')}\nM40`,
    /macro expansion limit of 1,000,000/,
  ],
  [
    'nesting',
    `int main(void) { return ${'('.repeat(5000)}1${')'.repeat(5000)}; }`,
    /brackets nest more than 256 deep/,
  ],
  [
    'recursion',
    'int f(int n) { return f(n + 1); }\nint main(void) { return f(0); }',
    /Recursion is followed to a depth of/,
  ],
  [
    'array size',
    'char a[1 << 20][1 << 20];\nint main(void) { return a[1][1]; }',
    /an array holds more than 4 GB/,
  ],
])('names the limit on %s', (_, source, message) => {
  expect(cappedCheck(scratchProject({ ...THRASHING, 'main.c': source }))).toMatch(message);
});

it('names the limit on file size', () => {
  const folder = scratchProject(THRASHING);
  truncateSync(join(folder, 'sizes.h'), 65 * 2 ** 20);
  expect(cappedCheck(folder)).toMatch(/limit of 64 MB/);
});
