import {
  FoldingRangeKind,
  type CancellationToken,
  type FoldingRange,
  type TextDocumentPositionParams,
} from 'vscode-languageserver';
import { SourceFile } from '../../project/source';
import type { Cursor } from '../../service/command-file/context';
import { foldsOf } from '../../service/command-file/folding';
import { OPEN_SECTION_NAME } from '../../service/command-file/source-sections';
import { askWorker, workspaceEdit, type Context } from '../context';
import { isCommandFile } from '../file-roles';
import type { OpenFile } from '../open-files';
import { LINKER_LANGUAGE } from '../protocol';
import type { ParamsOf, RequestName, ResultOf } from '../worker/messages';

/** Editing of linker command files, and of the section names in C. The rest of C is not ours. */
export function provideCommandFileEditing(context: Context): void {
  const { connection, files } = context;
  connection.onFoldingRanges(({ textDocument }) => {
    const file = files.get(textDocument.uri);
    return file && isOurs(file) ? foldingRanges(file) : null;
  });
  connection.onDocumentSymbol(({ textDocument }, token) => {
    const file = files.get(textDocument.uri);
    return file && isOurs(file) ? askWorker(context, file, 'outline', file.path, token) : null;
  });
  connection.onCompletion((at, token) => {
    const { completionItem } = context.capabilities.textDocument?.completion ?? {};
    const snippets = completionItem?.snippetSupport ?? false;
    return askAt(context, at, token, 'completions', (cursor) => ({ ...cursor, snippets }));
  });
  connection.onDefinition((at, token) => askAt(context, at, token, 'definitions', asItIs));
  connection.onReferences((at, token) =>
    askAt(context, at, token, 'references', (cursor) => ({ ...cursor, ...at.context })),
  );
  connection.onPrepareRename((at, token) => askAt(context, at, token, 'renamableRange', asItIs));
  connection.onRenameRequest(async ({ newName, ...at }, token) => {
    const edits = await askAt(context, at, token, 'rename', (cursor) => ({ ...cursor, newName }));
    return edits?.length ? workspaceEdit(context, edits) : null;
  });
}

/** Null at once where the cursor is on nothing of ours: the editor waits for all its servers. */
async function askAt<Name extends RequestName>(
  context: Context,
  { textDocument, position }: TextDocumentPositionParams,
  token: CancellationToken,
  name: Name,
  params: (cursor: Cursor) => ParamsOf<Name>,
): Promise<ResultOf<Name> | null> {
  const file = context.files.get(textDocument.uri);
  if (!file) return null;
  const lineStart = file.document.getText({ start: { ...position, character: 0 }, end: position });
  if (!isOurs(file) && !OPEN_SECTION_NAME.test(lineStart)) return null;
  const cursor = { file: file.path, offset: file.document.offsetAt(position) };
  return askWorker(context, file, name, params(cursor), token);
}

function asItIs(cursor: Cursor): Cursor {
  return cursor;
}

function isOurs({ path, document }: OpenFile): boolean {
  return document.languageId === LINKER_LANGUAGE || isCommandFile(path, document.getText());
}

function foldingRanges({ path, document }: OpenFile): FoldingRange[] {
  return foldsOf(new SourceFile(path, document.getText())).map(({ kind, firstLine, lastLine }) => ({
    startLine: firstLine - 1,
    endLine: lastLine - 1,
    kind: kind === 'comment' ? FoldingRangeKind.Comment : undefined,
  }));
}
