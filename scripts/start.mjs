// The first run: builds everything, checks an example and says how to see it in the editor.
import { run } from './lib/run.mjs';

const EXAMPLE = 'examples/thrashing';

await import('./setup.mjs');
run(process.execPath, ['scripts/package.mjs'], { stdio: ['ignore', 'ignore', 'inherit'] });

console.log(`\n$ npx stallscope check ${EXAMPLE}\n`);
run(process.execPath, ['dist/cli.js', 'check', EXAMPLE]);

console.log(`
Wrote stallscope.vsix. To see the same in VS Code, with hovers and quick fixes:

  code --install-extension stallscope.vsix
  code ${EXAMPLE}
`);
