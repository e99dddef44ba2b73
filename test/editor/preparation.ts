import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const inRepository = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const VSIX = inRepository('stallscope.vsix');
export const TEST_HOST = inRepository('test/editor/host');
export const SCREENSHOTS = inRepository('.cache/screenshots');

/** Fills `folder` with the bundled example, and a batch file to tell from its linker file. */
export function copyExample(folder: string): void {
  cpSync(inRepository('examples/thrashing'), folder, { recursive: true });
  writeFileSync(join(folder, 'flash.cmd'), '@echo off\r\nhex6x -o boot.hex thrashing.out\r\n');
}

/** Returns the path of the suite as a module that VS Code can load. */
export function bundleSuite(): string {
  const outfile = inRepository('.cache/editor-suite.js');
  const entryPoints = [inRepository('test/editor/suite.ts')];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', external: ['vscode'] });
  return outfile;
}
