import { savingsOf, summaryOf, unifiedDiff } from '../../service/optimisation-text';
import { editedFiles } from '../../project/edits';
import type { ProposedLayout } from '../protocol';
import type { Session } from './session';

/** Searches a layout for the project of `file`. Nothing is changed. */
export async function optimiseLayout(session: Session, file: string): Promise<ProposedLayout> {
  const check = await session.check(file);
  const { sources, project } = check.analysis;
  const optimisation = check.optimise();
  const { steps, edits } = optimisation;
  return {
    summary: summaryOf(steps.length, savingsOf(check.analysis, optimisation)),
    steps: steps.map(({ title }) => title),
    diff: unifiedDiff(sources, edits, project.root),
    files: editedFiles(sources, edits).map(({ before, edits: ordered }) => ({
      uri: session.convert.uri(before.path),
      text: before.text,
      edits: ordered.map(({ span, text }) => ({
        range: session.convert.range(span),
        newText: text,
      })),
    })),
  };
}
