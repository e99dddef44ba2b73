import * as vscode from 'vscode';
import type { ProjectStatus } from '../../server/src/lsp/protocol';
import type { ProjectFocus } from './project-focus';

export const PICK_DEVICE_COMMAND = 'stallscope.pickDevice';
export const SHOW_LOG_COMMAND = 'stallscope.showLog';

const ADDRESS_SOURCES: Record<ProjectStatus['addresses'], string> = {
  map: 'Addresses come from the map file.',
  'stale map': 'The map file is stale: sections were placed again with its code and library sizes.',
  predicted: 'Addresses are predicted from the sources. Build once to get them from a map file.',
};

/** Shows the device of the project in focus, and how its addresses are known. */
export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    'device',
    vscode.StatusBarAlignment.Right,
  );
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly focus: ProjectFocus) {
    this.subscriptions = vscode.Disposable.from(
      this.item,
      focus.onDidChange(() => this.render()),
      vscode.window.onDidChangeActiveTextEditor(() => this.render()),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private render(): void {
    const { status, editor } = this.focus.subject ?? {};
    const active = vscode.window.activeTextEditor ?? editor;
    if (!status || status.foreign || active?.document !== editor?.document) return this.item.hide();
    const sentences = explanation(status);
    this.item.name = 'Stallscope device';
    this.item.text = label(status);
    this.item.tooltip = sentences.reduce(
      (tooltip, sentence) => tooltip.appendText(sentence).appendMarkdown('\n\n'),
      new vscode.MarkdownString(),
    );
    this.item.accessibilityInformation = { label: sentences.join(' '), role: 'button' };
    this.item.command = status.failure === undefined ? PICK_DEVICE_COMMAND : SHOW_LOG_COMMAND;
    const needsAttention = (status.failure ?? status.device?.guess) !== undefined;
    this.item.backgroundColor = needsAttention
      ? new vscode.ThemeColor('statusBarItem.warningBackground')
      : undefined;
    this.item.show();
  }
}

function label({ device, addresses, failure }: ProjectStatus): string {
  if (failure !== undefined) return '$(warning) Stallscope';
  if (!device) return '$(chip) No cache model';
  const doubt = device.guess === undefined ? '' : '?';
  return `$(chip) ${device.id.toUpperCase()}${doubt} · ${addresses}`;
}

function explanation({ device, addresses, failure }: ProjectStatus): string[] {
  if (failure !== undefined) return [`Stallscope cannot analyse this project: ${failure}`];
  const target = device
    ? (device.guess ?? `Stallscope models the ${device.id.toUpperCase()}.`)
    : 'Stallscope has no model of this device family, so it checks only the link.';
  return [target, ADDRESS_SOURCES[addresses], 'Click to choose the device.'];
}
