import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyPatch } from 'diff';
import { describe, expect, it } from 'vitest';
import { inFolder, scratchProject, THRASHING } from '../scratch-project';
import { stallscope } from './run-cli';

/** One declaration for all three arrays, so that the fix needs the linker file too. */
const TWO_FILES = {
  ...THRASHING,
  'main.c': THRASHING['main.c'].replace(/;\nfloat (?=[xh])/g, ', '),
};

const read = (folder: string, name: string): string => readFileSync(join(folder, name), 'latin1');

describe('stallscope fix', () => {
  it('keeps encoding and line ends, and changes nothing when run again', () => {
    const saved = `/* gr\xF6\xDFe, l\xE4nge */\n${TWO_FILES['main.c']}`.replaceAll('\n', '\r\n');
    const folder = scratchProject({ ...TWO_FILES, 'main.c': Buffer.from(saved, 'latin1') });
    const { status, stdout } = stallscope(folder, 'fix');
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /^fix: .*\n1 fix: [\d,]+ → [\d,]+ stall cycles.*\nChanged main\.c, link\.cmd\.\n$/,
    );
    const fixed = read(folder, 'main.c');
    expect(fixed.replace(/#pragma .*\r\n/g, '')).toBe(saved);
    expect(stallscope(folder, 'fix', '--fail-on', 'warning')).toMatchObject({
      status: 0,
      stdout: 'Nothing to fix.\n',
    });
    expect(read(folder, 'main.c')).toBe(fixed);
  });

  it('prints a patch with --dry-run, and writes nothing', () => {
    const folder = scratchProject(THRASHING);
    const { stdout, stderr } = stallscope(folder, 'fix', '--dry-run');
    expect(stdout).toMatch(/^--- a\/main\.c\n\+\+\+ b\/main\.c\n@@/);
    expect(applyPatch(THRASHING['main.c'], stdout)).toContain('#pragma DATA_SECTION(h,');
    expect(stderr).toContain('Would change main.c.');
    expect(read(folder, 'main.c')).toBe(THRASHING['main.c']);
  });

  it('writes no file if one cannot be written', () => {
    const folder = scratchProject(TWO_FILES);
    chmodSync(join(folder, 'link.cmd'), 0o444);
    const { status, stderr } = stallscope(folder, 'fix');
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(/link\.cmd: it is read-only\n$/),
    });
    expect(read(folder, 'main.c')).toBe(TWO_FILES['main.c']);
  });

  it('rewrites loops only when asked by rule', () => {
    const main = `int m[128][256];
int main(void)
{
    int r, c, sum = sizeof m;
    for (c = 0; c < 256; c++)
        for (r = 0; r < 128; r++)
            sum += m[r][c];
    return sum;
}
`;
    const folder = scratchProject({ ...THRASHING, 'main.c': main });
    expect(stallscope(folder, 'fix').stdout).toContain('Nothing to fix.');
    const { programs } = JSON.parse(
      stallscope(folder, 'fix', '--rule', 'l1d-thrashing', '--format', 'json').stdout,
    );
    expect(programs).toMatchObject([{ fixes: [{ kind: 'code' }], findingsLeft: 0 }]);
    expect(read(folder, 'main.c')).toContain('r++)\n        for (c = 0;');
    expect(stallscope(folder, 'fix', '--rule', 'speed')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('l1d-thrashing'),
    });
  });

  it('leaves a file alone that two programs share', () => {
    const { 'main.c': main, ...shared } = TWO_FILES;
    const folder = scratchProject(inFolder('demos', { ...shared, 'one.c': main, 'two.c': main }));
    expect(stallscope(folder, 'fix', 'demos').stdout).toMatch(
      /would change link\.cmd, which .* uses too/,
    );
    expect(read(folder, 'demos/link.cmd')).toBe(shared['link.cmd']);
  });
});
