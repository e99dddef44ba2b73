// Runs every benchmark of test/bench, or one: npm run bench -- NAME [ARGUMENTS]
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root, run } from './lib/run.mjs';

const all = readdirSync(join(root, 'test/bench'))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replace(/\.ts$/, ''));
const [chosen, ...args] = process.argv.slice(2);
if (chosen !== undefined && !all.includes(chosen)) {
  console.error(`There is no benchmark "${chosen}", only ${all.join(', ')}.`);
  process.exit(2);
}

await import('./setup.mjs');
const { build } = await import('esbuild');

/** Keeps `import.meta.url` pointing at each source, which finds its data files from there. */
function loadWithOwnUrl({ path }) {
  const url = JSON.stringify(pathToFileURL(path));
  return { loader: 'ts', contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
}

/** Run module by module, each import is a getter, and hot loops take twice the product's time. */
async function bundled(name) {
  const outfile = join(root, `.cache/bench/${name}.cjs`);
  await build({
    entryPoints: [join(root, `test/bench/${name}.ts`)],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
    minifySyntax: true,
    plugins: [{ name: 'own-url', setup: (to) => to.onLoad({ filter: /\.ts$/ }, loadWithOwnUrl) }],
  });
  return outfile;
}

for (const name of chosen === undefined ? all : [chosen]) {
  console.log(`\n== ${name}`);
  run(process.execPath, ['--expose-gc', await bundled(name), ...args]);
}
