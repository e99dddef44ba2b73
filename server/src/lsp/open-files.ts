import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Annotations } from './worker/check-project';

export interface OpenFile {
  path: string;
  document: TextDocument;
  /** Aborts at the next edit, which ends the requests that were made about the present text. */
  untilEdited: AbortController;
  /** From the last finished check, with the text that it saw and the project's key. */
  analysed?: Annotations & { text: string; project: string };
}

/** The files that the editor has open, in the order in which the user last looked at them. */
export class OpenFiles {
  private readonly files = new Map<string, OpenFile>();

  get(uri: string): OpenFile | undefined {
    return this.files.get(uri);
  }

  /** Adds the file, or moves it to the front. */
  focus(file: OpenFile): void {
    this.files.delete(file.document.uri);
    this.files.set(file.document.uri, file);
  }

  close(uri: string): void {
    this.files.delete(uri);
  }

  latestFirst(): OpenFile[] {
    return [...this.files.values()].reverse();
  }
}
