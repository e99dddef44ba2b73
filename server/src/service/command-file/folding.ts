import type { SourceFile } from '../../project/source';
import { STRING_OR_COMMENT, structureOf, withoutComments } from './text';

/** Lines count from 1. The first stays in view; those after it, up to the last, are hidden. */
export interface Fold {
  kind: 'block' | 'comment' | 'conditional';
  firstLine: number;
  lastLine: number;
}

/** From the text alone, so inactive branches fold too. */
export function foldsOf(file: SourceFile): Fold[] {
  return [...blockFolds(file), ...commentFolds(file), ...conditionalFolds(file)]
    .filter(({ firstLine, lastLine }) => lastLine > firstLine)
    .sort((a, b) => a.firstLine - b.firstLine);
}

/** The closing line stays in view, as it often says where the section goes. */
function blockFolds(file: SourceFile): Fold[] {
  const folds: Fold[] = [];
  const open: number[] = [];
  for (const { 0: brace, index } of structureOf(file.text).matchAll(/[{}]/g)) {
    const { line } = file.positionAt(index);
    const firstLine = brace === '}' ? open.pop() : undefined;
    if (brace === '{') open.push(line);
    if (firstLine) folds.push({ kind: 'block', firstLine, lastLine: line - 1 });
  }
  return folds;
}

function commentFolds(file: SourceFile): Fold[] {
  const folds: Fold[] = [];
  let previousEnd = 0;
  for (const { 0: text, index } of file.text.matchAll(STRING_OR_COMMENT)) {
    const { line, column } = file.positionAt(index);
    const lastLine = file.positionAt(index + text.length).line;
    const startsLine = file.text.slice(index - column + 1, index).trim() === '';
    if (text.startsWith('"') || (!startsLine && lastLine === line)) continue;

    // Banners are mostly written as one comment to a line.
    const previous = folds.at(-1);
    const continues =
      previous?.lastLine === line - 1 && !file.text.slice(previousEnd, index).trim();
    if (continues) previous.lastLine = lastLine;
    else folds.push({ kind: 'comment', firstLine: line, lastLine });
    previousEnd = index + text.length;
  }
  return folds;
}

function conditionalFolds(file: SourceFile): Fold[] {
  const folds: Fold[] = [];
  const open: number[] = [];
  const directives = withoutComments(file.text).matchAll(/^[ \t]*#[ \t]*(if|elif|else|endif)/gm);
  for (const { 1: directive, index } of directives) {
    const { line } = file.positionAt(index);
    const firstLine = directive === 'if' ? undefined : open.pop();
    if (firstLine) folds.push({ kind: 'conditional', firstLine, lastLine: line - 1 });
    if (directive !== 'endif') open.push(line);
  }
  return folds;
}
