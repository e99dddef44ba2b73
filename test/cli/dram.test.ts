import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { scratchProject } from '../scratch-project';
import { stallscope } from './run-cli';

/** Eight bursts of one row: the first opens it, and seven hit it. */
const ONE_ROW = Array.from({ length: 8 }, (_, burst) => `0: read 0x${(burst * 64).toString(16)}\n`);
const FILES = {
  'row.stl.gz': gzipSync(ONE_ROW.join('')),
  'bad.stl': '0: read 0x0\n1: fetch 0x40\n',
};

describe('stallscope dram', () => {
  it('replays a gzipped trace, more slowly where each read waits for the last', () => {
    const folder = scratchProject(FILES);
    const command = 'dram row.stl.gz --device ddr3-1600 --ranks 2 --policy fcfs --format json';
    const [free, dependent] = [command, `${command} --dependent`].map((line) =>
      JSON.parse(stallscope(folder, ...line.split(' ')).stdout),
    );
    expect(free).toMatchObject({ device: 'ddr3-1600', policy: 'fcfs', requests: 8, rowHits: 7 });
    expect(dependent.completionCycle).toBeGreaterThan(free.completionCycle);
  });

  it('labels the policies that no TI device has', () => {
    const { stdout } = stallscope(scratchProject(FILES), 'dram', 'row.stl.gz', '--compare');
    expect(stdout).toMatch(/^emif +\d/m);
    expect(stdout).toMatch(/^fr-fcfs \(what-if\) +\d/m);
  });

  it.each([
    ['dram bad.stl', /bad\.stl.*2/],
    ['dram lost.stl', /lost\.stl/],
    ['dram row.stl.gz --device ddr9', /ddr9/],
    ['dram row.stl.gz --ranks 3', /ranks/],
  ])('ends "%s" with status 2 and the cause', (command, cause) => {
    const { status, stderr } = stallscope(scratchProject(FILES), ...command.split(' '));
    expect(status).toBe(2);
    expect(stderr).toMatch(cause);
  });
});
