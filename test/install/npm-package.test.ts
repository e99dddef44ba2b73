import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { REPOSITORY, scratchProject, THRASHING } from '../scratch-project';

function npm(folder: string, ...args: string[]): string {
  return execFileSync('npm', args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
}

function checkWith(source: string): string {
  const folder = scratchProject({ ...THRASHING, 'package.json': '{ "private": true }' });
  npm(folder, 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  const installed = join(folder, 'node_modules/.bin/stallscope');
  return execFileSync(installed, ['check', '.'], { cwd: folder, encoding: 'utf8' });
}

describe('the command line, installed outside the checkout', () => {
  it('runs from the tarball of npm pack', () => {
    const folder = scratchProject({});
    const packed = npm(REPOSITORY, 'pack', '--pack-destination', folder).trim().split('\n').at(-1)!;
    expect(checkWith(join(folder, packed))).toContain('warning l1d-thrashing');
  });

  it('runs from a git URL', ({ skip }) => {
    if (!existsSync(join(REPOSITORY, '.git'))) skip('this is not a git checkout');
    expect(checkWith(`git+${pathToFileURL(REPOSITORY).href}`)).toContain('warning l1d-thrashing');
  });
});
