import type { Diagnostic, TextDocumentEdit } from 'vscode-languageserver-types';
import type { Span } from '../../project/source';
import type { Session } from './session';

export interface QuickFix {
  title: string;
  diagnostic: Diagnostic;
  edits: TextDocumentEdit[];
  isBest: boolean;
  /** Set on the stand-in for a finding that has no fix. */
  whyNone?: string;
}

/** Proves the fixes of the findings that touch `span`. */
export async function quickFixes(session: Session, span: Span): Promise<QuickFix[]> {
  const check = await session.check(span.file);
  const touched = check.findings.filter(
    ({ span: { file, start, end } }) =>
      file === span.file && start <= span.end && span.start <= end,
  );
  return touched.flatMap((finding): QuickFix[] => {
    const diagnostic = session.convert.diagnostic(finding);
    const whyNone = check.whyNoFix(finding);
    if (whyNone !== undefined)
      return [{ title: `No fix: ${whyNone}`, diagnostic, edits: [], isBest: false, whyNone }];
    return check.fixes(finding).map((fix, rank) => ({
      title: fix.title,
      diagnostic,
      edits: session.convert.documentEdits(fix.edits),
      isBest: rank === 0,
    }));
  });
}
