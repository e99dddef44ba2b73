import { CodeActionKind, type CodeAction, type Range } from 'vscode-languageserver';
import { askWorker, workspaceEdit, type Context } from '../context';

/**
 * A fix's title states its proof, so the edit is known as soon as the fix can be listed. It is
 * sent along, which serves clients with and without `codeAction/resolve`.
 */
export function provideCodeActions(context: Context): void {
  const { connection, files, scheduler, diagnostics } = context;
  connection.onCodeAction(async ({ textDocument: { uri }, range, context: { only } }, token) => {
    const file = files.get(uri);
    if (!file || only?.includes(CodeActionKind.QuickFix) === false) return [];
    // Editors ask at every move of the cursor and wait for all their servers before they show any.
    const hasFinding = (): boolean => diagnostics.of(uri).some((at) => shareLine(at.range, range));
    if (file.diagnosed && !hasFinding()) return [];
    await scheduler.checked(file.path);
    if (!hasFinding()) return [];

    const start = file.document.offsetAt({ line: range.start.line, character: 0 });
    const end = file.document.offsetAt({ line: range.end.line, character: Infinity });
    const fixes = await askWorker(
      context,
      file,
      'quickFixes',
      { file: file.path, start, end },
      token,
    );
    const showsReasons = context.capabilities.textDocument?.codeAction?.disabledSupport;
    return fixes
      .filter(({ whyNone }) => whyNone === undefined || showsReasons)
      .map(({ title, diagnostic, edits, isBest, whyNone }): CodeAction => ({
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnostic],
        isPreferred: isBest,
        ...(whyNone === undefined
          ? { edit: workspaceEdit(context, edits) }
          : { disabled: { reason: whyNone } }),
      }));
  });
}

function shareLine(first: Range, second: Range): boolean {
  return first.start.line <= second.end.line && second.start.line <= first.end.line;
}
