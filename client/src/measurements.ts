import { parse } from 'jsonc-parser';
import { dirname, relative } from 'node:path';
import * as vscode from 'vscode';
import type { TextEdit } from 'vscode-languageclient';
import { ESTIMATES_REQUEST, FIT_REQUEST, TIME_LOOP_REQUEST } from '../../server/src/lsp/protocol';
import type { Fit } from '../../server/src/service/measurements/fit';
import { fitLines } from '../../server/src/service/measurements/wording';
import type { LanguageServer } from './language-server';
import { projectCommand } from './project-commands';
import type { ProjectFocus, Subject } from './project-focus';
import { changeSettings } from './settings-file';
import type { ViewsPanel } from './views/panel';

export function offerMeasurements(
  server: LanguageServer,
  focus: ProjectFocus,
  views: ViewsPanel,
): vscode.Disposable {
  return vscode.Disposable.from(
    projectCommand(focus, 'stallscope.importMeasurements', 'cannot import', (subject) =>
      importFiles(subject, views),
    ),
    projectCommand(focus, 'stallscope.fitTimings', 'cannot fit the timings', (subject) =>
      fit(server, subject),
    ),
    projectCommand(focus, 'stallscope.exportEstimates', 'cannot export', (subject) =>
      exportEstimates(server, subject),
    ),
    projectCommand(focus, 'stallscope.timeLoop', 'cannot time this loop', (subject) =>
      timeLoop(server, subject),
    ),
  );
}

/** The files stay where they are and are named in the settings, so a new capture shows at once. */
async function importFiles({ status }: Subject, views: ViewsPanel): Promise<void> {
  const settings = vscode.Uri.parse(status.settingsUri);
  const picked = await vscode.window.showOpenDialog({
    title: 'Import measurements',
    defaultUri: vscode.Uri.joinPath(settings, '..'),
    canSelectMany: true,
    filters: { 'Traces and measurements': ['csv', 'tsv', 'txt'], 'All files': ['*'] },
  });
  if (!picked) return;
  const paths = picked.map(({ fsPath }) =>
    relative(dirname(settings.fsPath), fsPath).replaceAll('\\', '/'),
  );
  await changeSettings(settings, (text) => {
    const present: unknown = parse(text)?.measurements;
    const named: (string | { file?: string } | null)[] = Array.isArray(present) ? present : [];
    const known = named.map((each) => (typeof each === 'string' ? each : each?.file));
    const added = paths.filter((path) => !known.includes(path));
    return added.length > 0 ? [{ path: ['measurements'], value: [...named, ...added] }] : [];
  });
  views.show('measured');
}

async function fit(server: LanguageServer, { uri, status }: Subject): Promise<void> {
  const fitted = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Fitting timings', cancellable: true },
    (_, token) => server.request<Fit | null>(FIT_REQUEST, { uri }, token),
  );
  if (!fitted) return;
  const changes = fitted.timings.map(({ name, after }) => ({
    path: ['timing', name],
    value: after,
  }));
  const choice = await vscode.window.showInformationMessage(
    changes.length > 0 ? 'Save the fitted timings in stallscope.json?' : 'There is nothing to fit.',
    { modal: true, detail: fitLines(fitted).join('\n') },
    ...(changes.length > 0 ? ['Save'] : []),
  );
  if (choice === 'Save') await changeSettings(vscode.Uri.parse(status.settingsUri), () => changes);
}

async function exportEstimates(server: LanguageServer, { uri, status }: Subject): Promise<void> {
  const csv = await server.request<string | null>(ESTIMATES_REQUEST, { uri });
  if (csv === null) return;
  const target = await vscode.window.showSaveDialog({
    defaultUri: vscode.Uri.joinPath(vscode.Uri.parse(status.settingsUri), '../estimates.csv'),
    filters: { CSV: ['csv'] },
  });
  if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(csv));
}

async function timeLoop(server: LanguageServer, { uri, editor }: Subject): Promise<void> {
  const line = editor.selection.active.line + 1;
  const edits = await server.request<TextEdit[] | null>(TIME_LOOP_REQUEST, { uri, line });
  const change = new vscode.WorkspaceEdit();
  for (const {
    range: { start },
    newText,
  } of edits ?? []) {
    change.insert(editor.document.uri, new vscode.Position(start.line, start.character), newText);
  }
  if (!edits || !(await vscode.workspace.applyEdit(change))) return;
  void vscode.window.showInformationMessage(
    'Run the program, save the rows that it prints in a file, and use "Stallscope: Import Measurements".',
  );
}
