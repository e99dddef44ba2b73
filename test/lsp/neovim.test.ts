import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BUILT_CLI, REPOSITORY, scratchProject, THRASHING } from '../scratch-project';

it('gives Neovim diagnostics and a hover over --stdio', ({ skip }) => {
  if (spawnSync('nvim', ['--version']).error) skip('Neovim is not installed');
  const folder = scratchProject(THRASHING);
  const options = ['--headless', '-u', 'NONE', '-i', 'NONE', '-n'];
  const { status, stdout, stderr } = spawnSync(
    'nvim',
    [...options, '-c', 'lua dofile(vim.env.SCRIPT)', 'main.c'],
    {
      cwd: folder,
      encoding: 'utf8',
      env: {
        ...process.env,
        NODE: process.execPath,
        STALLSCOPE: BUILT_CLI,
        SCRIPT: join(REPOSITORY, 'test/lsp/neovim.lua'),
      },
    },
  );
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    line: 9,
    message: expect.stringContaining('16 KB apart'),
    hover: expect.stringMatching(/stall/i),
  });
});
