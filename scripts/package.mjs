// Writes stallscope.vsix from what is in dist/.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { createVSIX, listFiles, PackageManager } from '@vscode/vsce';
import { root } from './lib/run.mjs';

const MAX_BYTES = 5_000_000;

const vsix = join(root, 'stallscope.vsix');

const files = await listFiles({ cwd: root, packageManager: PackageManager.None });
const nativeModule = files.find((file) => file.endsWith('.node'));
if (nativeModule) throw new Error(`${nativeModule} would tie the extension to one platform`);

await createVSIX({
  cwd: root,
  packagePath: vsix,
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
const { size } = statSync(vsix);
if (size > MAX_BYTES) throw new Error(`${vsix} has ${size} bytes; the limit is ${MAX_BYTES}`);
