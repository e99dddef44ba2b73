import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stallscope } from '../cli/run-cli';
import { scratchProject, THRASHING } from '../scratch-project';

const IN_MSMC = {
  ...THRASHING,
  'link.cmd': THRASHING['link.cmd'].replace('.far   > L2SRAM', '.far   > MSMC'),
};

describe('stallscope measure', () => {
  it('reads UTF-16 from a spreadsheet, and saves a fit that closes the gap', () => {
    const settings = '{\r\n  // EVM\r\n  "target": "c6678"\r\n}\r\n';
    const board = Buffer.from(
      '\ufefffile\tline\tmetric\tvalue\r\nmain.c\t10\tcycles\t"150,000"\r\n',
      'utf16le',
    );
    const folder = scratchProject({ ...IN_MSMC, 'stallscope.json': settings, 'board.txt': board });
    expect(stallscope(folder, 'measure', 'fit', '-m', 'board.txt', '--save').status).toBe(0);
    const saved = readFileSync(join(folder, 'stallscope.json'), 'utf8');
    expect(saved.replace(/ {2}"timing": \{ "\w+": [\d.]+ \},\r\n/, '')).toBe(settings);

    const { rows } = JSON.parse(
      stallscope(folder, 'measure', 'compare', '-m', 'board.txt', '--format', 'json').stdout,
    );
    expect(rows[0].measured).toBe(150_000);
    expect(Math.abs(rows[0].estimated / 150_000 - 1)).toBeLessThan(0.02);
  });

  it.each([
    [['compare', '-m', 'link.cmd'], 'link.cmd: no header is known'],
    [['snippet', 'main.c'], 'expected a file and a line'],
    [['compare', '--nonsense'], 'unknown option'],
  ])('ends with status 2 and the cause for %j', (options, cause) => {
    const { status, stderr } = stallscope(scratchProject(THRASHING), 'measure', ...options);
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});
