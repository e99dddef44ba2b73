// Makes a fresh clone ready to run: installs the packages if need be, and builds dist/.
import { installPackages, root } from './lib/run.mjs';

// The packages need no install scripts, and ours would only build a second time.
installPackages(root, ['--ignore-scripts']);
await import('./build.mjs');
