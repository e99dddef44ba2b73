// Bundles the extension, the language server and the command line into dist/.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { buildKernel } from './lib/kernel.mjs';
import { writeNotices } from './lib/notices.mjs';
import { onDemandEntryPoints, onDemandPlugin } from './lib/on-demand.mjs';
import { root } from './lib/run.mjs';

const require = createRequire(import.meta.url);
const dist = join(root, 'dist');

const WASM_FILES = [
  'web-tree-sitter/web-tree-sitter.wasm',
  'tree-sitter-c/tree-sitter-c.wasm',
  'tree-sitter-cpp/tree-sitter-cpp.wasm',
  '../grammars/tree-sitter-ti-linker/tree-sitter-ti-linker.wasm',
];

/** Each adds the functions that it runs to the code cache. */
const CACHED_CHECKS = [['thrashing'], ['corner-turn', '--exact', '--format=json']];

const forNode = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  // The CommonJS build of jsonc-parser hides its imports from bundlers.
  mainFields: ['module', 'main'],
  // web-tree-sitter and our own code find the files beside the bundle through import.meta.url.
  define: { 'import.meta.url': '__bundleUrl' },
  banner: { js: '"use strict";const __bundleUrl=require("url").pathToFileURL(__filename).href;' },
  logLevel: 'warning',
};

// Names stay, so that a stack trace in a bug report can be read.
const forDist = {
  ...forNode,
  outdir: dist,
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
};

/** Returns what the bundles are made of, as does `bundleViews`. */
async function bundle() {
  rmSync(join(dist, 'cli-main.cache'), { force: true });
  const packages = await build({ ...forDist, entryPoints: onDemandEntryPoints });
  const programs = await build({
    ...forDist,
    entryPoints: {
      extension: 'client/src/extension.ts',
      cli: 'scripts/launcher.ts',
      'cli-main': 'server/src/cli/main.ts',
      server: 'server/src/lsp/main.ts',
      worker: 'server/src/lsp/worker/main.ts',
      simulator: 'server/src/analysis/parallel/worker.ts',
    },
    plugins: [onDemandPlugin],
    external: ['vscode'],
    // A script that the launcher starts has no import().
    supported: { 'dynamic-import': false },
    // Its ES module declares a `require` of its own, which would hide the one that stands in.
    alias: { 'web-tree-sitter': require.resolve('web-tree-sitter') },
  });
  escapeToAscii(join(dist, 'cli-main.js'));
  chmodSync(join(dist, 'cli.js'), 0o755);
  return Object.keys({ ...packages.metafile.inputs, ...programs.metafile.inputs });
}

/** esbuild does this everywhere but in regular expressions. */
function escapeToAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[\x80-\uffff]/g, escaped));
}

/** Writes views.js and views.css, which the editor's panel loads and `stallscope report` embeds. */
async function bundleViews() {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { views: 'client/src/views/page/main.tsx' },
    outdir: dist,
    bundle: true,
    minify: true,
    target: 'es2022',
    logLevel: 'warning',
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

async function writeSettingsSchema() {
  const generator = join(root, '.cache/settings-schema.cjs');
  await build({ ...forNode, entryPoints: ['scripts/settings-schema.ts'], outfile: generator });
  const { schema } = require(generator);
  writeFileSync(join(dist, 'stallscope.schema.json'), JSON.stringify(schema, undefined, 2));
}

/** Without the cache the command line only starts later, so a failure here is none of the build. */
function writeCodeCache() {
  const env = { ...process.env, STALLSCOPE_WRITE_CODE_CACHE: '1' };
  for (const [example, ...options] of CACHED_CHECKS) {
    const check = [join(dist, 'cli.js'), 'check', join(root, 'examples', example), ...options];
    spawnSync(process.execPath, check, { env, stdio: 'ignore' });
  }
}

mkdirSync(dist, { recursive: true });
const wasmFiles = WASM_FILES.map((file) => require.resolve(file));
for (const file of wasmFiles) copyFileSync(file, join(dist, basename(file)));
await buildKernel();
const [programs, views] = await Promise.all([bundle(), bundleViews(), writeSettingsSchema()]);
writeNotices(join(dist, 'third-party-notices.txt'), [...wasmFiles, ...programs, ...views]);
writeCodeCache();
