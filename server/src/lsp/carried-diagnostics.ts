import type { Diagnostic, Range } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { TextShift } from './text-shift';

/** Moves diagnostics from an earlier text of `document` to the present one, as an editor does. */
export function carried(
  diagnostics: Diagnostic[],
  earlierText: string,
  document: TextDocument,
): Diagnostic[] {
  const earlier = TextDocument.create(document.uri, document.languageId, 0, earlierText);
  const shift = new TextShift(earlierText, document.getText());
  const moved = ({ start, end }: Range): Range => {
    const [from, to] = [start, end].map((at) => shift.forward(earlier.offsetAt(at)));
    // Between two edits that are taken as one, the old place is as good as any.
    if (from === undefined || to === undefined) return { start, end };
    return { start: document.positionAt(from), end: document.positionAt(to) };
  };
  return diagnostics.map((diagnostic) => ({
    ...diagnostic,
    range: moved(diagnostic.range),
    relatedInformation: diagnostic.relatedInformation?.map(({ location, message }) => ({
      location:
        location.uri === document.uri ? { ...location, range: moved(location.range) } : location,
      message,
    })),
  }));
}
