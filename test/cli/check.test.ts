import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import type { Log } from 'sarif';
import { describe, expect, it } from 'vitest';
import type { Report } from '../../server/src/service/report';
import { inFolder, scratchProject, THRASHING } from '../scratch-project';
import { stallscope } from './run-cli';

const SARIF_SCHEMA = '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json';

function report(folder: string, ...args: string[]): Report {
  return JSON.parse(stallscope(folder, ...args, '--format', 'json').stdout);
}

describe('stallscope check', () => {
  it('prints the finding with its fix, and fails on it only when asked to', () => {
    const folder = scratchProject(THRASHING);
    const { status, stdout, stderr } = stallscope(folder, 'check', '.');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^warning l1d-thrashing {2}main\.c:9\n {2}\S/);
    expect(stdout).toMatch(/\n {2}fix: .*→.* stall cycles/);
    expect(stallscope(folder, 'check', 'main.c', '--fail-on', 'warning').status).toBe(1);
  });

  it('takes the target, entry, defines, include folders and schedule from its options', () => {
    const { 'sizes.h': sizes, ...files } = THRASHING;
    const folder = scratchProject({ ...inFolder('app', files), 'common/sizes.h': sizes });
    const options = '--target c6657 --entry main -D N=800 -I common --schedule source --exact';
    const { target, entries, loops } = report(folder, 'check', 'app', ...options.split(' '));
    expect(target).toBe('c6657');
    expect(entries.map((entry) => entry.function)).toEqual(['main']);
    expect(loops).toMatchObject([{ file: 'main.c', line: 9, l1d: { reads: 3 * 800 } }]);
  });

  it('checks every program of a folder, or those that have the entry', () => {
    const other = { ...THRASHING, 'main.c': THRASHING['main.c'].replace('main', 'task') };
    const folder = scratchProject({ ...inFolder('a', THRASHING), ...inFolder('b', other) });
    const both = report(folder, 'check');
    expect(both.diagnostics.map(({ file }) => file)).toEqual(['a/main.c', 'b/main.c']);
    expect(both.entries).toMatchObject([{ program: 'a' }, { program: 'b' }]);
    expect(report(folder, 'check', '--entry', 'task').loops).toMatchObject([{ file: 'b/main.c' }]);
  });

  it('writes SARIF that the published schema accepts', () => {
    const folder = scratchProject(inFolder('my app', THRASHING));
    const log: Log = JSON.parse(stallscope(folder, 'check', 'my app', '--format', 'sarif').stdout);
    // One pattern of the schema is not a valid Unicode-mode expression.
    const ajv = addFormats(new Ajv({ strict: false, unicodeRegExp: false }));
    const isValid = ajv.validate(createRequire(import.meta.url)(SARIF_SCHEMA), log);
    expect(isValid, ajv.errorsText()).toBe(true);

    const [{ results, tool }] = log.runs;
    expect(tool.driver.rules![results![0].ruleIndex!].id).toBe('l1d-thrashing');
    expect(results![0].locations![0].physicalLocation).toMatchObject({
      artifactLocation: { uri: 'my%20app/main.c' },
      region: { startLine: 9, startColumn: 5 },
    });
  });

  it('fails when stalls grow past a baseline, even one that PowerShell saved', () => {
    const folder = scratchProject(THRASHING);
    const baseline = JSON.stringify(report(folder, 'check', '-DN=1024'));
    writeFileSync(join(folder, 'base.json'), `\uFEFF${baseline}`, 'utf16le');
    expect(stallscope(folder, 'check', '-DN=1024', '--baseline', 'base.json').status).toBe(0);
    expect(stallscope(folder, 'check', '--baseline', 'base.json')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Stalls grew in main (main.c)'),
    });
  });

  it.each([
    ['check nowhere', 'nowhere'],
    ['check --target z80', 'z80'],
    ['check --cmd lost.cmd', 'lost.cmd'],
    ['check --map lost.map', 'lost.map'],
    ['check --entry absent', 'absent'],
    ['check --baseline main.c', 'main.c'],
    ['check --format xml', 'xml'],
    ['check -D 1=2', '1=2'],
    ['chek', 'chek'],
  ])('ends "%s" with status 2 and one line that names the cause', (command, cause) => {
    const { status, stdout, stderr } = stallscope(scratchProject(THRASHING), ...command.split(' '));
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/^stallscope: .+\n$/);
    expect(stderr).toContain(cause);
  });
});

describe('stallscope layout', () => {
  it('lists memory, sections and symbols, with the linker file of --cmd', () => {
    const moved = THRASHING['link.cmd'].replace('.far   > L2SRAM', '.far > MSMC');
    const folder = scratchProject({ ...inFolder('app', THRASHING), 'other.cmd': moved });
    const { stdout } = stallscope(folder, 'layout', 'app', '--cmd', 'other.cmd', '--no-map');
    expect(stdout).toMatch(/^MSMC +0x0C000000 +4,194,304 +49,152 +1%$/m);
    expect(stdout).toMatch(/^\.far +0x0C000000 +49,152 +MSMC$/m);
    expect(stdout).toMatch(/^h +0x0C00[048]000 +16,384 +data +\.far/m);
  });

  it('reads a lone linker file of any extension, and fails on its error', () => {
    const folder = scratchProject({
      'board.txt': THRASHING['link.cmd'].replace('> L2SRAM', '> DDR'),
    });
    const { status, stdout } = stallscope(folder, 'layout', 'board.txt', '--format', 'json');
    const { memory, diagnostics }: Report = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(memory.map(({ name }) => name)).toEqual(['L2SRAM', 'MSMC']);
    expect(diagnostics).toMatchObject([{ rule: 'unknown-memory', file: 'board.txt', line: 9 }]);
  });
});
