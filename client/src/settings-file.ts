import * as vscode from 'vscode';
import { withSettings, type SettingChange } from '../../server/src/project/settings-edit';

/** Changes stallscope.json, which is made if need be, and saves it unless it has unsaved work. */
export async function changeSettings(
  settings: vscode.Uri,
  changesTo: (text: string) => SettingChange[],
): Promise<void> {
  const creation = new vscode.WorkspaceEdit();
  creation.createFile(settings, { ignoreIfExists: true });
  await vscode.workspace.applyEdit(creation);

  const document = await vscode.workspace.openTextDocument(settings);
  const text = document.getText();
  const changed = withSettings(text, changesTo(text));
  if (changed === undefined) {
    await vscode.window.showTextDocument(document);
    void vscode.window.showErrorMessage('Mend the syntax of stallscope.json, then try again.');
    return;
  }
  const hadUnsavedWork = document.isDirty;
  const edit = new vscode.WorkspaceEdit();
  edit.replace(
    settings,
    new vscode.Range(document.positionAt(0), document.positionAt(text.length)),
    changed,
  );
  await vscode.workspace.applyEdit(edit);
  if (!hadUnsavedWork) await document.save();
}
