import type { Diagnostic, TextDocumentEdit } from 'vscode-languageserver-types';
import type { Span } from '../../project/source';
import type { Session } from './session';

export interface QuickFix {
  title: string;
  diagnostic: Diagnostic;
  edits: TextDocumentEdit[];
  isBest: boolean;
}

/** Proves the fixes of the findings that touch `span`. */
export async function quickFixes(session: Session, span: Span): Promise<QuickFix[]> {
  const check = await session.check(span.file);
  const touched = check.findings.filter(
    ({ span: { file, start, end } }) =>
      file === span.file && start <= span.end && span.start <= end,
  );
  return touched.flatMap((finding) =>
    check.fixes(finding).map((fix, rank) => ({
      title: fix.title,
      diagnostic: session.convert.diagnostic(finding),
      edits: session.convert.documentEdits(fix.edits),
      isBest: rank === 0,
    })),
  );
}
