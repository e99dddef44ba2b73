import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import type { ClientCapabilities } from 'vscode-languageserver';
import { BUILT_CLI } from '../scratch-project';
import { TestEditor, type ServerStreams } from './test-editor';

/** Connects an editor to a server, the built one by default, until the running test ends. */
export async function startEditor(
  folder: string,
  capabilities: ClientCapabilities = {},
  server: ServerStreams = spawnServer(),
): Promise<TestEditor> {
  const editor = await TestEditor.connect(folder, capabilities, server);
  onTestFinished(() => editor.shutDown());
  return editor;
}

function spawnServer(): ServerStreams {
  const server = spawn(process.execPath, [BUILT_CLI, 'lsp', '--stdio'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  return server;
}
