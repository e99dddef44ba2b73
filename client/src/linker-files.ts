import * as vscode from 'vscode';
import { LINKER_LANGUAGE } from '../../server/src/lsp/protocol';
import { isLinkerFile } from '../../server/src/project/file-kinds';

/**
 * `.cmd` belongs to Windows batch files, so a file becomes ours by its content, and only once:
 * a user who switches it back is not overruled.
 */
export function claimLinkerFiles(): vscode.Disposable {
  const claimed = new WeakSet<vscode.TextDocument>();
  const consider = (document: vscode.TextDocument): void => {
    if (claimed.has(document) || !isCandidate(document)) return;
    if (!isLinkerFile(document.getText())) return;
    claimed.add(document);
    void vscode.languages.setTextDocumentLanguage(document, LINKER_LANGUAGE);
  };
  vscode.workspace.textDocuments.forEach(consider);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(consider),
    vscode.workspace.onDidChangeTextDocument(({ document }) => consider(document)),
  );
}

function isCandidate({ languageId, fileName }: vscode.TextDocument): boolean {
  return ['bat', 'plaintext'].includes(languageId) && /\.cmd$/i.test(fileName);
}
