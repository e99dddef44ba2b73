import * as vscode from 'vscode';
import type { Range } from 'vscode-languageclient';
import { OPTIMISE_REQUEST, type ProposedLayout } from '../../server/src/lsp/protocol';
import type { LanguageServer } from './language-server';
import { projectCommand } from './project-commands';
import type { ProjectFocus } from './project-focus';

const COMMAND = 'stallscope.optimiseLayout';
const PREVIEW = vscode.Uri.parse('stallscope-preview:Optimised%20layout.diff');

/** The command Optimise Layout: it shows its edits as a diff, and applies them if the user agrees. */
export function offerOptimisation(server: LanguageServer, focus: ProjectFocus): vscode.Disposable {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  let preview = '';
  const show = async (layout: ProposedLayout): Promise<void> => {
    preview = [layout.summary, ...layout.steps.map((step) => `* ${step}`), '', layout.diff].join(
      '\n',
    );
    changed.fire(PREVIEW);
    await vscode.window.showTextDocument(PREVIEW, {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    });
  };
  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(PREVIEW.scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: () => preview,
    }),
    projectCommand(focus, COMMAND, 'cannot optimise the layout', async ({ uri }) => {
      const layout = await server.request<ProposedLayout | null>(OPTIMISE_REQUEST, { uri });
      if (!layout?.files.length) {
        void vscode.window.showInformationMessage('Stallscope found no better layout.');
        return;
      }
      await show(layout);
      const choice = await vscode.window.showInformationMessage(layout.summary, 'Apply', 'Discard');
      await closePreview();
      if (choice === 'Apply') await apply(layout);
    }),
  );
}

/** All files or none, as one step of undo. They are left unsaved. */
async function apply({ files }: ProposedLayout): Promise<void> {
  const change = new vscode.WorkspaceEdit();
  for (const { uri, text, edits } of files) {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    if (
      asciiLines(document.getText()) !== asciiLines(text) ||
      !edits.every((edit) => fits(document, text, edit.range))
    ) {
      void vscode.window.showWarningMessage(
        'A file has changed since the search. Optimise the layout again.',
      );
      return;
    }
    for (const {
      range: { start, end },
      newText,
    } of edits) {
      change.replace(
        document.uri,
        new vscode.Range(start.line, start.character, end.line, end.character),
        newText,
      );
    }
  }
  await vscode.workspace.applyEdit(change);
}

/** The editor evens out line ends, and may decode a closed file's comments differently. */
function asciiLines(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/[^\n -~]/g, '');
}

function fits(document: vscode.TextDocument, text: string, { start, end }: Range): boolean {
  const lines = text.split(/\r\n?|\n/);
  return [start, end].every(
    ({ line, character }) =>
      document.lineAt(line).text.slice(0, character) === lines[line].slice(0, character),
  );
}

async function closePreview(): Promise<void> {
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  await vscode.window.tabGroups.close(
    tabs.filter(
      ({ input }) => input instanceof vscode.TabInputText && input.uri.scheme === PREVIEW.scheme,
    ),
  );
}
