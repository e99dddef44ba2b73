// Installs what is missing, runs every check even after one fails, and prints the totals.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, installPackages, npm, root, run } from './lib/run.mjs';

/** Debian packages, each with the programs that show it to be installed. */
const SYSTEM_PACKAGES = {
  'g++': ['g++'],
  make: ['make'],
  python3: ['python3'],
  git: ['git'],
  neovim: ['nvim'],
  ripgrep: ['rg'],
  'chromium fonts-dejavu-core': ['chromium', 'chromium-browser', 'google-chrome'],
};
const GRAMMAR = join(root, 'grammars/tree-sitter-ti-linker');
const TEST_RESULTS = join(root, '.cache/test-results.json');

const totals = { passed: 0, failed: 0, skipped: 0 };
const failedSteps = [];

function installSystemPackages() {
  const missing = Object.entries(SYSTEM_PACKAGES)
    .filter(([, programs]) => !findProgram(...programs))
    .flatMap(([packages]) => packages.split(' '));
  if (missing.length === 0) return;
  const [program, ...prefix] = [
    ...(process.getuid() === 0 ? [] : ['sudo']),
    ...['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq'],
  ];
  run(program, [...prefix, 'update']);
  run(program, [...prefix, 'install', '-y', '--no-install-recommends', ...missing], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

function step(name, work) {
  console.log(`\n== ${name}`);
  const start = Date.now();
  let outcome = 'passed';
  try {
    work();
  } catch (error) {
    console.error(error.message);
    failedSteps.push(name);
    outcome = 'failed';
  }
  console.log(`== ${name}: ${outcome} in ${Math.round((Date.now() - start) / 1000)} s`);
  return outcome;
}

/** Counts as one test. */
function check(name, work) {
  totals[step(name, work)]++;
}

/** Counts as its tests, and as one failure if it fails without naming any. */
function suite(name, script) {
  rmSync(TEST_RESULTS, { force: true });
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile=${TEST_RESULTS}`];
  const outcome = step(name, () => npm(['run', script, '--', ...reporters]));
  const results = existsSync(TEST_RESULTS) ? JSON.parse(readFileSync(TEST_RESULTS, 'utf8')) : {};
  totals.passed += results.numPassedTests ?? 0;
  totals.skipped += results.numPendingTests ?? 0;
  totals.failed += Math.max(results.numFailedTests ?? 0, outcome === 'failed' ? 1 : 0);
}

const setUp = step('set-up', () => {
  installSystemPackages();
  installPackages(root, ['--ignore-scripts']);
});
if (setUp === 'failed') totals.failed++;

suite('tests', 'test');
check('linter and formatter', () => npm(['run', 'lint']));
check('types', () => npm(['run', 'typecheck']));
check('grammar', () => {
  installPackages(GRAMMAR);
  npm(['test'], { cwd: GRAMMAR });
});
suite('installed packages and the editor', 'test:shipped');

if (failedSteps.length > 0) console.log(`\nFailed: ${failedSteps.join('; ')}`);
if (totals.skipped > 0) console.log(`\n${totals.skipped} skipped`);
console.log(`\n${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
