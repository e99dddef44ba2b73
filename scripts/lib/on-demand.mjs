// Keeps modules that most runs never use out of the bundles' start-up.
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import { root } from './run.mjs';

const require = createRequire(join(root, 'package.json'));

const PACKAGES = ['csv-parse/sync', 'diff', 'fast-xml-parser', 'iconv-lite', 'ml-matrix'];
const BUILT_INS = ['node:child_process', 'node:stream', 'node:worker_threads', 'node:zlib'];

/** Each package is bundled by itself under these names. */
export const onDemandEntryPoints = Object.fromEntries(
  PACKAGES.map((name) => [bundleOf(name), name]),
);

/**
 * Replaces each module by getters, which load it when one of its exports is first read. The command
 * line gets the language server from that server's own bundle.
 */
export const onDemandPlugin = {
  name: 'on-demand',
  setup(build) {
    const filter = new RegExp(`^(${[...PACKAGES, ...BUILT_INS].join('|')})$`);
    build.onResolve({ filter: /./, namespace: 'on-demand' }, ({ path }) => ({
      path,
      external: true,
    }));
    build.onResolve({ filter: /\/lsp\/main$/ }, () => ({ path: './server.js', external: true }));
    build.onResolve({ filter }, ({ path }) => ({ path, namespace: 'on-demand' }));
    build.onLoad({ filter, namespace: 'on-demand' }, ({ path }) => ({ contents: standIn(path) }));
  },
};

function bundleOf(name) {
  return `packages/${name.split('/')[0]}`;
}

function standIn(name) {
  const path = isBuiltin(name) ? name : `./${bundleOf(name)}.js`;
  return `let loaded;
    for (const name of ${JSON.stringify(Object.keys(require(name)))}) {
      const get = () => (loaded ??= require(${JSON.stringify(path)}))[name];
      Object.defineProperty(exports, name, { enumerable: true, get });
    }`;
}
