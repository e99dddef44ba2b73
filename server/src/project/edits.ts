import { InputError } from './errors';
import { SourceFile, type Sources, type TextEdit } from './source';

/** `sources` as they would be after `edits`. Files that are not edited keep their identity. */
export function withEdits(sources: Sources, edits: readonly TextEdit[]): Sources {
  const edited = new Map(editedFiles(sources, edits).map(({ after }) => [after.path, after]));
  return {
    read: (path) => edited.get(path) ?? sources.read(path),
    resolve: (folder, written) => sources.resolve(folder, written),
  };
}

export interface EditedFile {
  before: SourceFile;
  after: SourceFile;
  /** In text order, with the file's own line ends. */
  edits: TextEdit[];
}

/** Throws an InputError where edits overlap or do not fit their file. */
export function editedFiles(sources: Sources, edits: readonly TextEdit[]): EditedFile[] {
  const paths = new Set(edits.map(({ span }) => span.file));
  return [...paths].map((path) => {
    const before = sources.read(path);
    if (!before) throw new InputError(`cannot edit ${path}: it cannot be read`);
    const lineEnd = /\r\n?|\n/.exec(before.text)?.[0] ?? '\n';
    const ordered = edits
      .filter(({ span }) => span.file === path)
      .map(({ span, text }) => ({ span, text: text.replace(/\r?\n/g, lineEnd) }))
      .sort((a, b) => a.span.start - b.span.start || a.span.end - b.span.end);
    return { before, after: applyOrdered(before, ordered), edits: ordered };
  });
}

function applyOrdered(file: SourceFile, edits: readonly TextEdit[]): SourceFile {
  let result = '';
  let copied = 0;
  for (const { span, text } of edits) {
    if (span.start < copied || span.end < span.start || span.end > file.text.length) {
      throw new InputError(`cannot edit ${file.path}: the edits overlap or lie outside the file`);
    }
    result += file.text.slice(copied, span.start) + text;
    copied = span.end;
  }
  return new SourceFile(file.path, result + file.text.slice(copied));
}
