import * as vscode from 'vscode';
import type { FileStatus, ProjectStatus } from '../../server/src/lsp/protocol';

/** The file that the user last worked in, and so the project that views and commands are about. */
export interface Subject {
  editor: vscode.TextEditor;
  uri: string;
  status: ProjectStatus;
}

/** Unlike the active editor, this stays while the user is in a view or in a file of another kind. */
export class ProjectFocus implements vscode.Disposable {
  subject: Subject | undefined;
  private readonly statuses = new Map<string, ProjectStatus>();
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when another file comes into focus, and when the one in focus has new results. */
  readonly onDidChange = this.changed.event;
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.window.onDidChangeActiveTextEditor(() => this.refocus()),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => {
      this.statuses.delete(uri.toString());
      this.refocus();
    }),
  );

  update({ uri, status }: FileStatus): void {
    this.statuses.set(uri, status);
    this.refocus();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private refocus(): void {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const before = this.subject;
    const candidates = [activeTextEditor, before?.editor, ...visibleTextEditors];
    this.subject = candidates.flatMap((editor) => this.subjectIn(editor)).at(0);
    if (this.subject?.status === before?.status) return;
    const inProject = this.subject !== undefined && !this.subject.status.foreign;
    void vscode.commands.executeCommand('setContext', 'stallscope.inProject', inProject);
    this.changed.fire();
  }

  private subjectIn(editor: vscode.TextEditor | undefined): Subject[] {
    const uri = editor?.document.uri.toString() ?? '';
    const status = this.statuses.get(uri);
    return editor && status ? [{ editor, uri, status }] : [];
  }
}
