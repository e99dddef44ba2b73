import * as vscode from 'vscode';
import { InlayHintRequest, LanguageClient, TransportKind } from 'vscode-languageclient/node';
import {
  FOCUS_NOTIFICATION,
  LINKER_LANGUAGE,
  STATUS_NOTIFICATION,
  type FileStatus,
} from '../../server/src/lsp/protocol';

const DOCUMENTS = [
  { scheme: 'file', language: 'c' },
  { scheme: 'file', language: 'cpp' },
  { scheme: 'file', language: LINKER_LANGUAGE },
  { scheme: 'file', pattern: '**/stallscope.json' },
];

export class LanguageServer {
  private readonly client: LanguageClient;
  private starting: Promise<void> | undefined;

  constructor(context: vscode.ExtensionContext, onStatus: (status: FileStatus) => void) {
    const module = context.asAbsolutePath('dist/server.js');
    this.client = new LanguageClient(
      'stallscope',
      'Stallscope',
      { module, transport: TransportKind.stdio },
      {
        documentSelector: DOCUMENTS,
        diagnosticCollectionName: 'stallscope',
        markdown: { isTrusted: false, supportHtml: false },
        middleware: {
          provideInlayHints: (document, range, token, next) =>
            showsStalls(document) ? next(document, range, token) : [],
        },
      },
    );
    this.client.onNotification(STATUS_NOTIFICATION, onStatus);
  }

  /** Opening a batch file activates the extension too, but must not cost a process. */
  startWhenNeeded(): vscode.Disposable {
    const consider = (document: vscode.TextDocument): void => {
      if (isServed(document)) void this.start();
    };
    vscode.workspace.textDocuments.forEach(consider);
    return vscode.Disposable.from(
      vscode.workspace.onDidOpenTextDocument(consider),
      vscode.window.onDidChangeActiveTextEditor(() => this.sendFocus()),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration('stallscope.inlayHints')) this.refreshHints();
      }),
    );
  }

  async request<Answer>(
    method: string,
    params: object,
    token?: vscode.CancellationToken,
  ): Promise<Answer> {
    await this.start();
    // An undefined token would be sent as a second parameter.
    return token
      ? this.client.sendRequest<Answer>(method, params, token)
      : this.client.sendRequest<Answer>(method, params);
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }

  async stop(): Promise<void> {
    this.starting = undefined;
    if (this.client.isRunning()) await this.client.stop();
  }

  showLog(): void {
    this.client.outputChannel.show();
  }

  private start(): Promise<void> {
    this.starting ??= this.client.start().then(() => this.sendFocus());
    return this.starting;
  }

  private refreshHints(): void {
    const hints = this.client.getFeature(InlayHintRequest.method);
    for (const { document } of vscode.window.visibleTextEditors) {
      hints.getProvider(document)?.onDidChangeInlayHints.fire();
    }
  }

  private sendFocus(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !isServed(document) || !this.client.isRunning()) return;
    void this.client.sendNotification(FOCUS_NOTIFICATION, { uri: document.uri.toString() });
  }
}

function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}

function showsStalls(document: vscode.TextDocument): boolean {
  return vscode.workspace.getConfiguration('stallscope', document).get('inlayHints', true);
}
