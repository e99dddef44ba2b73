#!/usr/bin/env node
// Starts the command line from V8's code cache, which saves compiling its bundle on every run.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { tuneV8 } from '../server/src/analysis/v8-tuning';

const folder = dirname(fileURLToPath(import.meta.url));
const [bundle, cache] = ['cli-main.js', 'cli-main.cache'].map((name) => join(folder, name));

// V8 ignores a cache that another version made, or that was made under other flags.
tuneV8();
// The build leaves only ASCII, which is quicker to read this way and takes half the memory.
const source = readFileSync(bundle, 'latin1').replace(/^#!.*/, '');
const script = new Script(`(function (require, __filename, __dirname) {${source}\n})`, {
  filename: bundle,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
// The build sets this so that the cache comes to hold the functions that a check needs.
if (process.env.STALLSCOPE_WRITE_CODE_CACHE) {
  process.on('exit', () => writeFileSync(cache, script.createCachedData()));
}
script.runInThisContext()(createRequire(bundle), bundle, folder);
