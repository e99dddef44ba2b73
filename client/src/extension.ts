import * as vscode from 'vscode';
import { pickDevice } from './device-picker';
import { offerPolicyComparison } from './dram-policies';
import { openExample } from './examples';
import { LanguageServer } from './language-server';
import { claimLinkerFiles } from './linker-files';
import { offerMeasurements } from './measurements';
import { offerOptimisation } from './optimise-layout';
import { projectCommand } from './project-commands';
import { ProjectFocus } from './project-focus';
import { PICK_DEVICE_COMMAND, SHOW_LOG_COMMAND, StatusBar } from './status-bar';
import { ViewsPanel } from './views/panel';

let server: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const focus = new ProjectFocus();
  const started = new LanguageServer(context, (status) => focus.update(status));
  const views = new ViewsPanel(vscode.Uri.joinPath(context.extensionUri, 'dist'), started, focus);
  server = started;
  context.subscriptions.push(
    focus,
    new StatusBar(focus),
    views,
    claimLinkerFiles(),
    started.startWhenNeeded(),
    offerOptimisation(started, focus),
    offerMeasurements(started, focus, views),
    offerPolicyComparison(started, focus),
    vscode.commands.registerCommand('stallscope.showHotSpots', () => views.show('hot spots')),
    vscode.commands.registerCommand('stallscope.showCacheMap', () => views.show('cache')),
    vscode.commands.registerCommand('stallscope.showMemoryMap', () => views.show('memory')),
    vscode.commands.registerCommand('stallscope.openExample', (name?: string) =>
      openExample(context, name),
    ),
    projectCommand(focus, PICK_DEVICE_COMMAND, 'cannot list the devices', (subject) =>
      pickDevice(started, subject),
    ),
    vscode.commands.registerCommand(SHOW_LOG_COMMAND, () => started.showLog()),
    vscode.commands.registerCommand('stallscope.restart', () => started.restart()),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
