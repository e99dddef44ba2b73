import * as vscode from 'vscode';
import { pickDevice } from './device-picker';
import { LanguageServer } from './language-server';
import { claimLinkerFiles } from './linker-files';
import { offerOptimisation } from './optimise-layout';
import { PICK_DEVICE_COMMAND, SHOW_LOG_COMMAND, StatusBar } from './status-bar';

let server: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const statusBar = new StatusBar();
  const started = new LanguageServer(context, (status) => statusBar.update(status));
  server = started;
  context.subscriptions.push(
    statusBar,
    claimLinkerFiles(),
    started.startWhenNeeded(),
    offerOptimisation(started),
    vscode.commands.registerCommand(PICK_DEVICE_COMMAND, () => pickDevice(started, statusBar)),
    vscode.commands.registerCommand(SHOW_LOG_COMMAND, () => started.showLog()),
    vscode.commands.registerCommand('stallscope.restart', () => started.restart()),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
