import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { findProgram, npm } from './run.mjs';

/** Holds VS Code 1.100, the oldest that the extension supports, and runs on Node 20. */
const VERSION = '4.100.3';
const QUIET = ['--no-audit', '--no-fund', '--loglevel=error'];

/** Installs code-server in the user's cache folder, once, and returns its entry script. */
export function installCodeServer() {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(
    cache,
    'stallscope',
    `code-server-${VERSION}-node${process.versions.modules}`,
  );
  const finished = join(folder, 'installed');
  if (!existsSync(finished)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    install(folder);
    writeFileSync(finished, '');
  }
  return join(folder, 'node_modules/code-server/out/node/entry.js');
}

/** Its own install scripts download binaries, so the few native parts are built here instead. */
function install(folder) {
  const ripgrep = findProgram('rg');
  if (!ripgrep) throw new Error('code-server needs ripgrep (rg) on the PATH');
  const env = { npm_config_build_from_source: 'true', JOBS: 'max' };
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  npm(['install', '--ignore-scripts', ...QUIET, `code-server@${VERSION}`], { cwd: folder });
  npm(['rebuild', 'argon2'], { cwd: folder, env });

  const workbench = join(folder, 'node_modules/code-server/lib/vscode');
  npm(['install', '--omit=dev', '--ignore-scripts', ...QUIET], { cwd: workbench });
  npm(['rebuild', '@vscode/spdlog', 'native-watchdog'], { cwd: workbench, env });
  symlinkSync('node_modules', join(workbench, 'node_modules.asar'));
  const ripgrepFolder = join(workbench, 'node_modules/@vscode/ripgrep/bin');
  mkdirSync(ripgrepFolder, { recursive: true });
  symlinkSync(ripgrep, join(ripgrepFolder, 'rg'));
}
