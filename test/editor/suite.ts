// Runs inside the extension host of a real VS Code, in the browser or in Electron.
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import * as vscode from 'vscode';

const PATIENCE_MILLISECONDS = 90_000;

export async function run(): Promise<void> {
  await takesOnlyLinkerFiles();
  await warnsExplainsAndFixes();
}

async function takesOnlyLinkerFiles(): Promise<void> {
  const batch = await show('flash.cmd');
  const linker = await show('C6678.cmd');
  await eventually('the linker language', () => linker.languageId === 'ti-linker');
  assert.equal(batch.languageId, 'bat');

  const outline = await eventually('the outline', () =>
    command<vscode.DocumentSymbol[] | undefined>('DocumentSymbolProvider', linker.uri),
  );
  assert.deepEqual(
    outline.map(({ name }) => name),
    ['MEMORY', 'SECTIONS'],
  );
}

async function warnsExplainsAndFixes(): Promise<void> {
  const { uri } = await show('filter.c');
  const warning = await eventually('the warning', () => thrashing(uri));
  assert.equal(warning.severity, vscode.DiagnosticSeverity.Warning);
  const page = await vscode.workspace.openTextDocument(
    (warning.code as { target: vscode.Uri }).target,
  );
  assert.match(page.getText(), /l1d-thrashing/);

  await eventually('the hover', async () => {
    const hovers = await command<vscode.Hover[]>('HoverProvider', uri, warning.range.start);
    const parts = hovers.flatMap(({ contents }) => contents as vscode.MarkdownString[]);
    return parts.some(({ value }) => /stall/i.test(value));
  });

  const [fix] = await command<vscode.CodeAction[]>('CodeActionProvider', uri, warning.range);
  assert.match(fix.title, /→.* stall cycles/);
  assert.ok(await vscode.workspace.applyEdit(fix.edit!));
  await eventually('the warning to go', () => !thrashing(uri));
}

function thrashing(uri: vscode.Uri): vscode.Diagnostic | undefined {
  return vscode.languages
    .getDiagnostics(uri)
    .find(({ code }) => typeof code === 'object' && code.value === 'l1d-thrashing');
}

async function show(name: string): Promise<vscode.TextDocument> {
  const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders![0].uri, name);
  return (await vscode.window.showTextDocument(uri, { preview: false })).document;
}

async function command<Result>(provider: string, ...args: unknown[]): Promise<Result> {
  return vscode.commands.executeCommand<Result>(`vscode.execute${provider}`, ...args);
}

async function eventually<Value>(
  what: string,
  look: () => Value | Promise<Value>,
): Promise<NonNullable<Value>> {
  for (const end = Date.now() + PATIENCE_MILLISECONDS; Date.now() < end; await pause(100)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`Waited in vain for ${what}`);
}
