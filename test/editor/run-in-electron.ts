// Runs the suite in desktop VS Code, which it downloads. Without a display, use xvfb-run.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTests, runVSCodeCommand } from '@vscode/test-electron';
import { bundleSuite, copyExample, TEST_HOST, VSIX } from './preparation';

async function main(): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'stallscope-'));
  const project = join(scratch, 'project');
  const profile = [
    `--user-data-dir=${join(scratch, 'data')}`,
    `--extensions-dir=${join(scratch, 'extensions')}`,
  ];
  try {
    copyExample(project);
    await runVSCodeCommand([...profile, '--install-extension', VSIX]);
    await runTests({
      extensionDevelopmentPath: TEST_HOST,
      extensionTestsPath: bundleSuite(),
      launchArgs: [project, ...profile],
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

void main();
