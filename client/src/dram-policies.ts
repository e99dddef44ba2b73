import * as vscode from 'vscode';
import { POLICIES_REQUEST } from '../../server/src/lsp/protocol';
import type { LanguageServer } from './language-server';
import { projectCommand } from './project-commands';
import type { ProjectFocus } from './project-focus';

const PAGE = vscode.Uri.parse('stallscope-policies:DRAM%20policies.md');

/** Shows how the loop at the cursor would fare under each scheduling policy. */
export function offerPolicyComparison(
  server: LanguageServer,
  focus: ProjectFocus,
): vscode.Disposable {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  let markdown = '';
  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(PAGE.scheme, {
      onDidChange: changed.event,
      provideTextDocumentContent: () => markdown,
    }),
    projectCommand(
      focus,
      'stallscope.comparePolicies',
      'cannot compare the policies',
      async ({ uri, editor }) => {
        const line = editor.selection.active.line + 1;
        const answer = await vscode.window.withProgress(
          {
            location: vscode.ProgressLocation.Notification,
            title: 'Comparing DRAM policies',
            cancellable: true,
          },
          (_, token) => server.request<string | null>(POLICIES_REQUEST, { uri, line }, token),
        );
        if (answer === null) return;
        markdown = answer;
        changed.fire(PAGE);
        await vscode.commands.executeCommand('markdown.showPreviewToSide', PAGE);
      },
    ),
  );
}
