import { DidChangeWatchedFilesNotification, FileChangeType } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Context } from '../context';
import type { OpenFile } from '../open-files';
import { FOCUS_NOTIFICATION, SETTLED_REQUEST } from '../protocol';
import { pathOfUri } from '../uris';

/** A build or a checkout writes thousands of these, and the analysis reads none. */
const IRRELEVANT_FILE =
  /\/(\.git|\.svn|\.metadata|node_modules)\/|\.(o|obj|oe?\d+\w?|out|d|d_raw|pp|a|lib|bin|hex|log|tmp|swp|pdf|png)$|~$/i;

/** Tells the scheduler of every change in the editor's buffers. */
export function followDocuments(context: Context): void {
  const { connection, files, scheduler, diagnostics } = context;
  const edited = (file: OpenFile): void => {
    const { uri, version } = file.document;
    files.focus(file);
    const buffer = { uri, version, text: file.document.getText() };
    scheduler.change({ kind: 'edited', path: file.path, buffer });
  };

  connection.onDidOpenTextDocument(({ textDocument: { uri, languageId, version, text } }) => {
    const path = pathOfUri(uri);
    if (path === undefined) return;
    diagnostics.forget(uri);
    if (!watchesFiles(context)) scheduler.change({ kind: 'moved' });
    const document = TextDocument.create(uri, languageId, version, text);
    edited({ path, document, untilEdited: new AbortController() });
  });
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
    const file = files.get(uri);
    if (!file) return;
    file.untilEdited.abort();
    file.untilEdited = new AbortController();
    TextDocument.update(file.document, contentChanges, version);
    edited(file);
  });
  connection.onDidSaveTextDocument(({ textDocument: { uri } }) => {
    const path = files.get(uri)?.path;
    if (path === undefined) return;
    scheduler.change(watchesFiles(context) ? { kind: 'saved', path } : { kind: 'moved' });
  });
  connection.onDidCloseTextDocument(({ textDocument: { uri } }) => {
    const path = files.get(uri)?.path;
    files.close(uri);
    if (path !== undefined) scheduler.change({ kind: 'closed', path });
  });
  connection.onNotification(FOCUS_NOTIFICATION, ({ uri }: { uri: string }) => {
    const file = files.get(uri);
    if (file) files.focus(file);
  });
  connection.onRequest(SETTLED_REQUEST, async ({ uri }: { uri: string }) => {
    const file = files.get(uri);
    if (file) await scheduler.checked(file.path);
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    for (const { uri, type } of changes) {
      const path = pathOfUri(uri);
      if (path === undefined || IRRELEVANT_FILE.test(path)) continue;
      scheduler.change({ kind: type === FileChangeType.Changed ? 'saved' : 'moved', path });
    }
  });
}

/** May be called only once the client is initialised. */
export function followWorkspace(context: Context): void {
  const { connection, capabilities, scheduler } = context;
  if (watchesFiles(context)) {
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: '**/*' }] })
      .catch((error: Error) => connection.console.warn(`No file watcher: ${error.message}`));
  }
  if (capabilities.workspace?.workspaceFolders) {
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = foldersOf(removed);
      const kept = scheduler.folders.filter((folder) => !gone.includes(folder));
      scheduler.folders = [...kept, ...foldersOf(added)];
      scheduler.restart();
    });
  }
  scheduler.restart();
}

export function foldersOf(folders: readonly { uri: string }[]): string[] {
  return folders.flatMap(({ uri }) => pathOfUri(uri) ?? []);
}

/** Without a watcher, opening or saving a file is the cue to look at the disk again. */
function watchesFiles({ capabilities }: Context): boolean {
  return capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration ?? false;
}
