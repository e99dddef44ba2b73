import {
  CodeActionKind,
  createConnection,
  TextDocumentSyncKind,
  type Connection,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { version } from '../../../package.json';
import { tuneV8 } from '../analysis/v8-tuning';
import type { Context } from './context';
import { DiagnosticPublisher } from './diagnostic-publisher';
import { provideAnnotations } from './features/annotations';
import { provideCodeActions } from './features/code-actions';
import { provideCommandFileEditing } from './features/command-files';
import { provideFileRequests } from './features/file-requests';
import { provideOptimisation } from './features/optimise';
import { foldersOf, followDocuments, followWorkspace } from './features/synchronisation';
import { OpenFiles } from './open-files';
import { Scheduler } from './scheduler';
import { WorkerHost, workerOptions, type WorkerOptions } from './worker-host';

const FEATURES = [
  followDocuments,
  provideAnnotations,
  provideCodeActions,
  provideCommandFileEditing,
  provideFileRequests,
  provideOptimisation,
];

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  hoverProvider: true,
  documentSymbolProvider: { label: 'Stallscope' },
  foldingRangeProvider: true,
  completionProvider: { triggerCharacters: ['>', '|', '.', '(', '"', '=', '-'] },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  inlayHintProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
};

export function serveOnStdio(): void {
  tuneV8();
  const connection = createConnection(process.stdin, process.stdout);
  serve(connection, workerOptions(new URL('worker.js', import.meta.url)));
}

export function serve(connection: Connection, options: WorkerOptions): void {
  const context = createContext(connection, options);
  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    context.capabilities = capabilities;
    context.scheduler.folders = foldersOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []));
    return { capabilities: CAPABILITIES, serverInfo: { name: 'Stallscope', version } };
  });
  connection.onInitialized(() => followWorkspace(context));
  connection.onShutdown(() => {
    context.scheduler.stop();
    context.worker.dispose();
  });
  for (const provide of FEATURES) provide(context);
  connection.listen();
}

function createContext(connection: Connection, options: WorkerOptions): Context {
  const files = new OpenFiles();
  const worker = new WorkerHost(options, (message) => connection.console.warn(message));
  const diagnostics = new DiagnosticPublisher(
    (params) => void connection.sendDiagnostics(params),
    (uri) => files.get(uri)?.document.version,
  );
  const parts = { connection, files, worker, diagnostics };
  return { ...parts, scheduler: new Scheduler(parts), capabilities: {} };
}
