import { editedFiles } from '../../project/edits';
import type { Sources, Span, TextEdit } from '../../project/source';

/** One set of edits to `sources` that does what `first` does, and then `second` to the result. */
export function composed(
  sources: Sources,
  first: readonly TextEdit[],
  second: readonly TextEdit[],
  between: Sources,
): TextEdit[] {
  const earlier = editedFiles(sources, first).flatMap(({ edits }) => edits);
  const later = editedFiles(between, second);
  const isEditedAgain = ({ span }: TextEdit): boolean =>
    later.some(({ before }) => before.path === span.file);
  return [
    ...earlier.filter((edit) => !isEditedAgain(edit)),
    ...later.flatMap(({ before, after, edits }) => {
      const own = earlier.filter(({ span }) => span.file === before.path);
      return changedStretches(own, edits).map(({ original, final }) => ({
        span: { file: before.path, ...original },
        text: after.text.slice(final.start, final.end),
      }));
    }),
  ];
}

/** Where a span stands after the edits, whose text has the file's own line ends. */
export function moved(span: Span, edits: readonly TextEdit[]): Span {
  const own = edits.filter((edit) => edit.span.file === span.file);
  const around = own.find((edit) => edit.span.start < span.end && span.end < edit.span.end);
  const start = Math.min(span.start, around?.span.start ?? span.start);
  const end = around?.span.end ?? span.end;
  const shifted = (offset: number): number =>
    offset + growthOf(own.filter((edit) => edit.span.end <= offset));
  return { file: span.file, start: shifted(start), end: shifted(end) };
}

type Stretch = Pick<Span, 'start' | 'end'>;

/** A stretch of the text between the two steps, and by how much each step lengthens it. */
interface Change extends Stretch {
  firstGrowth: number;
  secondGrowth: number;
}

function changedStretches(
  first: readonly TextEdit[],
  second: readonly TextEdit[],
): { original: Stretch; final: Stretch }[] {
  let [firstShift, secondShift] = [0, 0];
  return merged(changesOf(first, second)).map(({ start, end, firstGrowth, secondGrowth }) => {
    const [originalStart, finalStart] = [start - firstShift, start + secondShift];
    firstShift += firstGrowth;
    secondShift += secondGrowth;
    return {
      original: { start: originalStart, end: end - firstShift },
      final: { start: finalStart, end: end + secondShift },
    };
  });
}

function changesOf(first: readonly TextEdit[], second: readonly TextEdit[]): Change[] {
  const written = first.map((edit, index): Change => {
    const start = edit.span.start + growthOf(first.slice(0, index));
    return { start, end: start + edit.text.length, firstGrowth: growthOf([edit]), secondGrowth: 0 };
  });
  const replaced = second.map((edit): Change => {
    const { start, end } = edit.span;
    return { start, end, firstGrowth: 0, secondGrowth: growthOf([edit]) };
  });
  return [...written, ...replaced].sort((a, b) => a.start - b.start);
}

function merged(changes: readonly Change[]): Change[] {
  const result: Change[] = [];
  for (const change of changes) {
    const last = result.at(-1);
    if (!last || last.end < change.start) {
      result.push({ ...change });
      continue;
    }
    last.end = Math.max(last.end, change.end);
    last.firstGrowth += change.firstGrowth;
    last.secondGrowth += change.secondGrowth;
  }
  return result;
}

function growthOf(edits: readonly TextEdit[]): number {
  return edits.reduce((sum, { span, text }) => sum + text.length - (span.end - span.start), 0);
}
