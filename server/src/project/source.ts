/** A stretch of a decoded file. Offsets count UTF-16 units, as editors do. */
export interface Span {
  /** Absolute path with forward slashes. */
  file: string;
  start: number;
  end: number;
}

/** Replaces `span` with `text`; an empty span inserts. */
export interface TextEdit {
  span: Span;
  text: string;
}

/** Both count from 1. */
export interface LineColumn {
  line: number;
  column: number;
}

/** A decoded file. Line ends stay as they were saved; a byte-order mark does not. */
export class SourceFile {
  private lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  positionAt(offset: number): LineColumn {
    const starts = this.starts();
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - starts[low] + 1 };
  }

  offsetAt({ line, column }: LineColumn): number {
    const starts = this.starts();
    if (line > starts.length) return this.text.length;
    return Math.min(starts[line - 1] + column - 1, starts[line] ?? this.text.length);
  }

  private starts(): number[] {
    if (!this.lineStarts) {
      this.lineStarts = [0];
      for (const lineEnd of this.text.matchAll(/\r\n?|\n/g)) {
        this.lineStarts.push(lineEnd.index + lineEnd[0].length);
      }
    }
    return this.lineStarts;
  }
}

/**
 * How every later stage gets text: from disk, an unsaved buffer or a fix on trial.
 * An unchanged file comes back as the same object, so caches may compare by identity.
 */
export interface Sources {
  read(path: string): SourceFile | undefined;
  /** The real path of `written` below `folder`, forgiving backslashes and wrong case. */
  resolve(folder: string, written: string): string | undefined;
}
