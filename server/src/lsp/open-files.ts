import type { Diagnostic } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Hover } from '../service/hover/hover';
import type { Annotations } from './worker/check-project';

export interface OpenFile {
  path: string;
  document: TextDocument;
  /** Aborts at the next edit, which ends the requests that were made about the present text. */
  untilEdited: AbortController;
  /** The project that last gave its diagnostics, and the text that they describe. */
  diagnosed?: { project: string; text: string };
  /** What the last draft found, and in which text. */
  drafted?: { diagnostics: Diagnostic[]; text: string };
  /** From the last check that got so far, with the text that it saw. */
  analysed?: Annotations & { text: string };
  /** The hovers of loops from a draft, until a check of the same text has its own. */
  draftedHovers?: { hovers: Hover[]; text: string };
  /** Done once the annotations have come that go with the last diagnostics. */
  wording?: { done: Promise<void>; end: () => void };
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

  at(path: string): OpenFile | undefined {
    return this.latestFirst().find((file) => file.path === path);
  }

  latestFirst(): OpenFile[] {
    return [...this.files.values()].reverse();
  }
}
