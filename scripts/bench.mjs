// Runs every benchmark of test/bench, or one: npm run bench -- NAME [ARGUMENTS]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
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
for (const name of chosen === undefined ? all : [chosen]) {
  console.log(`\n== ${name}`);
  run(process.execPath, ['--expose-gc', '--import', 'tsx', `test/bench/${name}.ts`, ...args]);
}
