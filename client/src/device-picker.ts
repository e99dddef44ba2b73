import * as vscode from 'vscode';
import { DEVICES_REQUEST, type DeviceChoice } from '../../server/src/lsp/protocol';
import type { LanguageServer } from './language-server';
import { targetEdits } from './settings-edit';
import type { StatusBar } from './status-bar';

/** Asks for the device and writes it to the project's stallscope.json. */
export async function pickDevice(server: LanguageServer, statusBar: StatusBar): Promise<void> {
  const active = statusBar.activeStatus();
  if (!active) {
    void vscode.window.showInformationMessage('Open a C file or a linker command file first.');
    return;
  }
  const { uri, status } = active;
  const devices = await server.request<DeviceChoice[]>(DEVICES_REQUEST, { uri });
  const items = devices.map(({ id, description }) => ({ label: id, description }));
  const isCurrent = ({ label }: vscode.QuickPickItem): boolean => label === status.device?.id;
  const picked = await vscode.window.showQuickPick(
    [...items.filter(isCurrent), ...items.filter((item) => !isCurrent(item))],
    {
      title: 'Stallscope: choose the device',
      placeHolder: status.device?.guess ?? 'The choice is saved in stallscope.json',
      matchOnDescription: true,
    },
  );
  if (picked) await writeTarget(vscode.Uri.parse(status.settingsUri), picked.label);
}

async function writeTarget(settings: vscode.Uri, target: string): Promise<void> {
  const creation = new vscode.WorkspaceEdit();
  creation.createFile(settings, { ignoreIfExists: true });
  await vscode.workspace.applyEdit(creation);

  const document = await vscode.workspace.openTextDocument(settings);
  const edits = targetEdits(document.getText(), target);
  if (!edits) {
    await vscode.window.showTextDocument(document);
    void vscode.window.showErrorMessage('Mend the syntax of stallscope.json, then choose again.');
    return;
  }
  const hadUnsavedWork = document.isDirty;
  const change = new vscode.WorkspaceEdit();
  for (const { offset, length, content } of edits) {
    const range = new vscode.Range(
      document.positionAt(offset),
      document.positionAt(offset + length),
    );
    change.replace(settings, range, content);
  }
  await vscode.workspace.applyEdit(change);
  if (!hadUnsavedWork) await document.save();
}
