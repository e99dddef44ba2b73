import {
  MarkupKind,
  type Hover,
  type InlayHint,
  type Position,
  type Range,
} from 'vscode-languageserver';
import { hoverAt } from '../../service/hover/hover';
import type { Context } from '../context';
import type { OpenFile } from '../open-files';
import { TextShift } from '../text-shift';

const OUTDATED_NOTE = '\n\n_From before the last edit._';
const DRAFT_NOTE = '\n\n_A first estimate, from a short run._';

/** Hovers and inlay hints come from the last finished check, so they never wait for a simulation. */
export function provideAnnotations(context: Context): void {
  const { connection, files, scheduler } = context;
  connection.onHover(async ({ textDocument, position }) => {
    const file = files.get(textDocument.uri);
    await file?.wording?.done;
    return file ? (draftedHover(file, position) ?? hover(file, position)) : null;
  });
  connection.languages.inlayHint.on(async ({ textDocument, range }) => {
    const file = files.get(textDocument.uri);
    await file?.wording?.done;
    return file ? inlayHints(file, range) : null;
  });
  scheduler.results.onAnnotated = () => {
    if (!context.capabilities.workspace?.inlayHint?.refreshSupport) return;
    connection.languages.inlayHint.refresh().catch((error: Error) => {
      connection.console.log(`The editor did not refresh its hints: ${error.message}`);
    });
  };
}

function draftedHover(
  { document, draftedHovers }: OpenFile,
  position: Position,
): Hover | undefined {
  if (draftedHovers?.text !== document.getText()) return undefined;
  const found = hoverAt(draftedHovers.hovers, document.offsetAt(position));
  return found && { contents: { kind: MarkupKind.Markdown, value: found.markdown + DRAFT_NOTE } };
}

function hover({ document, analysed }: OpenFile, position: Position): Hover | null {
  if (!analysed) return null;
  const shift = new TextShift(analysed.text, document.getText());
  const offset = shift.backward(document.offsetAt(position));
  const found = offset === undefined ? undefined : hoverAt(analysed.hovers, offset);
  if (!found) return null;
  const [start, end] = [shift.forward(found.span.start), shift.forward(found.span.end)];
  const note = analysed.text === document.getText() ? '' : OUTDATED_NOTE;
  const contents = { kind: MarkupKind.Markdown, value: found.markdown + note };
  if (start === undefined || end === undefined) return { contents };
  return { contents, range: { start: document.positionAt(start), end: document.positionAt(end) } };
}

function inlayHints({ document, analysed }: OpenFile, range: Range): InlayHint[] {
  if (!analysed) return [];
  const shift = new TextShift(analysed.text, document.getText());
  return analysed.hints.flatMap(({ offset, label }) => {
    const shifted = shift.forward(offset);
    if (shifted === undefined) return [];
    const { line } = document.positionAt(shifted);
    if (line < range.start.line || line > range.end.line) return [];
    // At the end of the line, a hint does not push the code apart.
    const position = document.positionAt(document.offsetAt({ line, character: Infinity }));
    return [{ position, label, paddingLeft: true }];
  });
}
