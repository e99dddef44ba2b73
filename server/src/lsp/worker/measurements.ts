import type { TextEdit } from 'vscode-languageserver-types';
import { estimatesCsv } from '../../service/measurements/export-estimates';
import { fitTimings, type Fit } from '../../service/measurements/fit';
import { timingEdits } from '../../service/measurements/snippet';
import type { Session } from './session';

export async function estimates(session: Session, file: string): Promise<string> {
  const { analysis } = await session.check(file);
  return estimatesCsv([analysis], analysis.project.root);
}

export async function fit(session: Session, file: string): Promise<Fit> {
  return fitTimings((await session.check(file)).analysis, session.options);
}

/** `line` counts from 1. */
export async function timeLoop(
  session: Session,
  { file, line }: { file: string; line: number },
): Promise<TextEdit[]> {
  const edits = timingEdits((await session.layout(file)).analysis, file, line);
  return edits.map(({ span, text }) => ({ range: session.convert.range(span), newText: text }));
}
