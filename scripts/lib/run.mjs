import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Runs a program with its output shown, and returns whether it succeeded. */
export function succeeds(program, args, options = {}) {
  return spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options }).status === 0;
}

export function run(program, args, options) {
  if (!succeeds(program, args, options)) {
    throw new Error(`"${[program, ...args].join(' ')}" failed`);
  }
}

export function npm(args, { env, ...options } = {}) {
  run('npm', args, {
    // On Windows npm is a batch file, which only a shell can start.
    shell: process.platform === 'win32',
    env: { ...process.env, ...localNodeHeaders(), ...env },
    ...options,
  });
}

/** Runs `npm ci` in `folder` unless its packages are newer than its lock file. */
export function installPackages(folder, extraArgs = []) {
  const installed = join(folder, 'node_modules/.package-lock.json');
  const lock = join(folder, 'package-lock.json');
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(lock).mtimeMs) return;
  npm(['ci', '--include=dev', '--no-audit', '--no-fund', ...extraArgs], { cwd: folder });
}

/** The full path of the first of `names` that is on the PATH. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name + suffix)))
    .find((path) => existsSync(path));
}

/** Saves node-gyp a download, which fails on a closed network. */
function localNodeHeaders() {
  const prefix = dirname(dirname(process.execPath));
  return existsSync(join(prefix, 'include/node/node.h')) ? { npm_config_nodedir: prefix } : {};
}
