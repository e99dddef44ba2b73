import {
  DiagnosticSeverity,
  type Diagnostic,
  type Location,
  type Position,
  type Range,
  type TextDocumentEdit,
} from 'vscode-languageserver-types';
import { editedFiles } from '../../project/edits';
import type { Sources, Span, TextEdit } from '../../project/source';
import type { Finding, Severity } from '../../rules/finding';
import { DIAGNOSTIC_SOURCE } from '../protocol';
import { rulePage } from '../rule-pages';
import { uriOfPath } from '../uris';
import type { EditorBuffer } from './messages';

const SEVERITIES: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

/** Turns paths and offsets into the protocol's URIs and positions. */
export class Converter {
  constructor(
    private readonly sources: Sources,
    private readonly buffers: ReadonlyMap<string, EditorBuffer>,
  ) {}

  /** An open file keeps the editor's own spelling of its URI. */
  uri(path: string): string {
    return this.buffers.get(path)?.uri ?? uriOfPath(path);
  }

  range({ file, start, end }: Span): Range {
    return { start: this.position(file, start), end: this.position(file, end) };
  }

  location(span: Span): Location {
    return { uri: this.uri(span.file), range: this.range(span) };
  }

  diagnostic({ rule, severity, span, message, related }: Finding): Diagnostic {
    return {
      source: DIAGNOSTIC_SOURCE,
      code: rule,
      codeDescription: { href: uriOfPath(rulePage(rule)) },
      severity: SEVERITIES[severity],
      range: this.range(span),
      message,
      relatedInformation: related.map((at) => ({
        location: this.location(at.span),
        message: at.message,
      })),
    };
  }

  /** With versions, so that an editor refuses them for a text that has moved on. */
  documentEdits(edits: readonly TextEdit[]): TextDocumentEdit[] {
    return editedFiles(this.sources, edits).map(({ before: { path }, edits: ordered }) => ({
      textDocument: { uri: this.uri(path), version: this.buffers.get(path)?.version ?? null },
      edits: ordered.map(({ span, text }) => ({ range: this.range(span), newText: text })),
    }));
  }

  private position(file: string, offset: number): Position {
    const { line, column } = this.sources.read(file)?.positionAt(offset) ?? { line: 1, column: 1 };
    return { line: line - 1, character: column - 1 };
  }
}
