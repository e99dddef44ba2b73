import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createMessageConnection,
  type ClientCapabilities,
  type Diagnostic,
  type MessageConnection,
  type Position,
  type PublishDiagnosticsParams,
  type TextDocumentEdit,
  type TextDocumentPositionParams,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';

export interface ServerStreams {
  stdout: Readable;
  stdin: Writable;
}

/** Plays the editor's part of the protocol. Files are named relative to the folder. */
export class TestEditor {
  /** Every notification and request from the server, in order. */
  readonly received: { method: string; params: unknown }[] = [];
  private readonly connection: MessageConnection;
  private readonly documents = new Map<string, TextDocument>();
  private waiting: (() => void)[] = [];

  static async connect(
    folder: string,
    capabilities: ClientCapabilities,
    server: ServerStreams,
  ): Promise<TestEditor> {
    const editor = new TestEditor(folder, server);
    const { connection } = editor;
    await connection.sendRequest('initialize', { rootUri: editor.uri(''), capabilities });
    await connection.sendNotification('initialized', {});
    return editor;
  }

  private constructor(
    private readonly folder: string,
    server: ServerStreams,
  ) {
    this.connection = createMessageConnection(server.stdout, server.stdin);
    const record = (method: string, params: unknown): null => {
      this.received.push({ method, params });
      for (const wake of this.waiting.splice(0)) wake();
      return null;
    };
    this.connection.onNotification(record);
    this.connection.onRequest(record);
    this.connection.onUnhandledProgress((params) => record('$/progress', params.value));
    this.connection.listen();
  }

  async shutDown(): Promise<void> {
    await this.connection.sendRequest('shutdown');
    this.connection.dispose();
  }

  uri(name: string): string {
    return pathToFileURL(join(this.folder, name)).href;
  }

  text(name: string): string {
    return this.document(name).getText();
  }

  open(name: string, text = readFileSync(join(this.folder, name), 'utf8')): void {
    const uri = this.uri(name);
    const languageId = name.endsWith('.c') ? 'c' : '';
    this.documents.set(uri, TextDocument.create(uri, languageId, 1, text));
    this.notify('textDocument/didOpen', { textDocument: { uri, languageId, version: 1, text } });
  }

  close(name: string): void {
    this.documents.delete(this.uri(name));
    this.notify('textDocument/didClose', { textDocument: { uri: this.uri(name) } });
  }

  /** Replaces the first occurrence of `old`; the empty string means the end of the file. */
  replace(name: string, old: string, newText: string): void {
    const document = this.document(name);
    const start = old === '' ? document.getText().length : document.getText().indexOf(old);
    if (start < 0) throw new Error(`${name} does not hold ${old}`);
    this.splice(name, start, old.length, newText);
  }

  splice(name: string, offset: number, length: number, newText: string): void {
    const document = this.document(name);
    const range = { start: document.positionAt(offset), end: document.positionAt(offset + length) };
    this.edit(document, { range, newText });
  }

  apply({ changes = {}, documentChanges = [] }: WorkspaceEdit): void {
    const versioned = (documentChanges as TextDocumentEdit[]).map(
      ({ textDocument, edits }) => [textDocument.uri, edits as TextEdit[]] as const,
    );
    for (const [uri, edits] of [...Object.entries(changes), ...versioned]) {
      const name = decodeURIComponent(uri.slice(this.uri('').length + 1));
      if (!this.documents.has(uri)) this.open(name);
      for (const edit of edits.toReversed()) this.edit(this.document(name), edit);
    }
  }

  /** The place `skip` characters into the first occurrence of `text`. */
  at(name: string, text: string, skip = 0): TextDocumentPositionParams & { position: Position } {
    const position = this.document(name).positionAt(this.text(name).indexOf(text) + skip);
    return { textDocument: { uri: this.uri(name) }, position };
  }

  request<Answer>(method: string, params: object): Promise<Answer> {
    return this.connection.sendRequest<Answer>(method, params);
  }

  notify(method: string, params: object): void {
    void this.connection.sendNotification(method, params);
  }

  paramsOf<Params>(method: string): Params[] {
    return this.received
      .filter((sent) => sent.method === method)
      .map(({ params }) => params as Params);
  }

  published(name: string): PublishDiagnosticsParams[] {
    const all = this.paramsOf<PublishDiagnosticsParams>('textDocument/publishDiagnostics');
    return all.filter(({ uri }) => uri === this.uri(name));
  }

  /** Waits for diagnostics of the file's present version that satisfy `accept`. */
  diagnostics(name: string, accept: (found: Diagnostic[]) => boolean = () => true) {
    return this.until(() => {
      const last = this.published(name).at(-1);
      const isCurrent = last?.version === this.documents.get(this.uri(name))?.version;
      return last && isCurrent && accept(last.diagnostics) ? last.diagnostics : undefined;
    });
  }

  /** Fails at once if the analysis crashes, since what is awaited will then never come. */
  async until<Value>(look: () => Value | undefined): Promise<Value> {
    for (;;) {
      const value = look();
      if (value !== undefined) return value;
      const logged = this.paramsOf<{ message: string }>('window/logMessage');
      const crash = logged.find(({ message }) => message.includes('internal error'));
      if (crash) throw new Error(crash.message);
      await new Promise<void>((wake) => this.waiting.push(wake));
    }
  }

  private document(name: string): TextDocument {
    return this.documents.get(this.uri(name))!;
  }

  private edit(document: TextDocument, { range, newText: text }: TextEdit): void {
    TextDocument.update(document, [{ range, text }], document.version + 1);
    const textDocument = { uri: document.uri, version: document.version };
    this.notify('textDocument/didChange', { textDocument, contentChanges: [{ range, text }] });
  }
}

export function has(rule: string): (diagnostics: Diagnostic[]) => boolean {
  return (diagnostics) => diagnostics.some(({ code }) => code === rule);
}

export function lacks(rule: string): (diagnostics: Diagnostic[]) => boolean {
  return (diagnostics) => !has(rule)(diagnostics);
}
