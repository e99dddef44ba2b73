import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import * as vscode from 'vscode';
import {
  LOOP_DETAIL_REQUEST,
  OVERVIEW_REQUEST,
  type ProjectViews,
} from '../../../server/src/lsp/protocol';
import type { LoopDetail, Place } from '../../../server/src/service/views/view-data';
import type { LanguageServer } from '../language-server';
import type { ProjectFocus, Subject } from '../project-focus';
import { causeOf, wasAbandoned } from '../requests';
import type { FromPage, Tab, ToPage } from './messages';

/** A name in C, or one of a section. */
const WORD = /[.\w$]+/;
/** A detail costs simulations, so none is started for a loop that the cursor only passes. */
const SETTLE_MILLISECONDS = 150;

/** The views, in one panel beside the source. */
export class ViewsPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private tab: Tab = 'hot spots';
  private root: vscode.Uri | undefined;
  private overviewRequest = new vscode.CancellationTokenSource();
  private detailRequest = new vscode.CancellationTokenSource();
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly assets: vscode.Uri,
    private readonly server: LanguageServer,
    private readonly focus: ProjectFocus,
  ) {
    this.subscriptions = vscode.Disposable.from(
      focus.onDidChange(() => void this.sendOverview()),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor.document === focus.subject?.editor.document) this.sendCursor(textEditor);
      }),
    );
  }

  show(tab: Tab): void {
    this.tab = tab;
    this.panel ??= this.createPanel();
    this.panel.reveal();
    this.send({ kind: 'show', tab });
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    // Beside the source, which is not the active tab when the walkthrough asks.
    const sourceColumn = this.focus.subject?.editor.viewColumn;
    const panel = vscode.window.createWebviewPanel(
      'stallscope.views',
      'Stallscope',
      sourceColumn === undefined ? vscode.ViewColumn.Beside : sourceColumn + 1,
      {
        enableScripts: true,
        enableFindWidget: true,
        retainContextWhenHidden: true,
        localResourceRoots: [this.assets],
      },
    );
    panel.iconPath = vscode.Uri.joinPath(this.assets, '../media/icon.png');
    panel.webview.html = pageOf(panel.webview, this.assets);
    panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message));
    // A hidden panel gets no updates, so it needs one when it comes back.
    let wasVisible = true;
    panel.onDidChangeViewState(() => {
      if (!wasVisible) void this.sendOverview();
      wasVisible = panel.visible;
    });
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.detailRequest.cancel();
    });
    return panel;
  }

  private receive(message: FromPage): Promise<void> {
    if (message.kind === 'detail') return this.sendDetail(message.id);
    if (message.kind === 'reveal') return this.reveal(message.place, message.withFixes);
    this.send({ kind: 'show', tab: this.tab });
    return this.sendOverview();
  }

  private async sendOverview(): Promise<void> {
    const { subject } = this.focus;
    if (!this.panel?.visible) return;
    this.overviewRequest.cancel();
    const notice = noticeFor(subject);
    if (!subject || notice !== undefined) return this.send({ kind: 'notice', text: notice ?? '' });
    this.overviewRequest = new vscode.CancellationTokenSource();
    const { token } = this.overviewRequest;
    try {
      const views = await this.server.request<ProjectViews | null>(
        OVERVIEW_REQUEST,
        { uri: subject.uri },
        token,
      );
      if (!views || token.isCancellationRequested) return;
      this.root = vscode.Uri.parse(views.rootUri);
      this.send({ kind: 'overview', overview: views.overview });
      this.sendCursor(subject.editor);
    } catch (error) {
      if (!wasAbandoned(error)) this.send({ kind: 'notice', text: causeOf(error) });
    }
  }

  /** After an edit that overtakes the request, the page gets a new overview and asks again. */
  private async sendDetail(id: string): Promise<void> {
    this.detailRequest.cancel();
    this.detailRequest = new vscode.CancellationTokenSource();
    const { token } = this.detailRequest;
    await new Promise((settled) => setTimeout(settled, SETTLE_MILLISECONDS));
    const uri = this.focus.subject?.uri;
    if (uri === undefined || token.isCancellationRequested) return;
    try {
      const detail = await this.server.request<LoopDetail | null>(
        LOOP_DETAIL_REQUEST,
        { uri, id },
        token,
      );
      if (detail) this.send({ kind: 'detail', id, detail });
    } catch (error) {
      if (!wasAbandoned(error)) this.send({ kind: 'detail', id, failure: causeOf(error) });
    }
  }

  private sendCursor({ document, selection: { active } }: vscode.TextEditor): void {
    if (!this.root || !this.panel) return;
    const file = posix.relative(`/${comparable(this.root)}`, `/${comparable(document.uri)}`);
    const range = document.getWordRangeAtPosition(active, WORD);
    this.send({
      kind: 'cursor',
      cursor: { file, line: active.line + 1, word: range && document.getText(range) },
    });
  }

  private async reveal({ file, line, column }: Place, withFixes = false): Promise<void> {
    if (!this.root) return;
    const position = new vscode.Position(line - 1, column - 1);
    const sourceColumn = this.focus.subject?.editor.viewColumn ?? vscode.ViewColumn.One;
    await vscode.window.showTextDocument(vscode.Uri.joinPath(this.root, file), {
      viewColumn: sourceColumn === this.panel?.viewColumn ? vscode.ViewColumn.Beside : sourceColumn,
      selection: new vscode.Range(position, position),
    });
    if (withFixes) await vscode.commands.executeCommand('editor.action.quickFix');
  }

  private send(message: ToPage): void {
    void this.panel?.webview.postMessage(message);
  }
}

function noticeFor(subject: Subject | undefined): string | undefined {
  if (!subject) return 'Open a C file or a linker command file of a project.';
  const { foreign, failure } = subject.status;
  if (foreign)
    return 'Nothing suggests that this file is for a TI DSP. "Stallscope: Choose Device" switches the analysis on.';
  return failure && `The project cannot be analysed: ${failure}`;
}

/** `fsPath` evens out the case of drive letters. */
function comparable(uri: vscode.Uri): string {
  return uri.fsPath.replaceAll('\\', '/');
}

/** The page may load its own script and style, and nothing else. */
function pageOf(webview: vscode.Webview, assets: vscode.Uri): string {
  const address = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link nonce="${nonce}" rel="stylesheet" href="${address('views.css')}">
</head>
<body><script nonce="${nonce}" src="${address('views.js')}"></script></body>
</html>`;
}
