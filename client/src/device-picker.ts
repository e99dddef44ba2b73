import * as vscode from 'vscode';
import { DEVICES_REQUEST, type DeviceChoice } from '../../server/src/lsp/protocol';
import type { LanguageServer } from './language-server';
import type { Subject } from './project-focus';
import { changeSettings } from './settings-file';

/** Asks for the device and writes it to the project's stallscope.json. */
export async function pickDevice(server: LanguageServer, { uri, status }: Subject): Promise<void> {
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
  if (!picked) return;
  await changeSettings(vscode.Uri.parse(status.settingsUri), () => [
    { path: ['target'], value: picked.label },
  ]);
}
