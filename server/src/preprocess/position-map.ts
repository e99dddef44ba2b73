import type { Span } from '../project/source';
import type { PositionMap } from './model';

/** A stretch of output and the span that it came from. */
export interface Segment extends Span {
  outputStart: number;
  outputEnd: number;
  /** The output is a copy of the span, so offsets inside it correspond one to one. */
  literal: boolean;
  /** The outermost macro invocation that produced it. */
  invocation: Span | undefined;
}

export class SegmentMap implements PositionMap {
  constructor(
    private readonly mainFile: string,
    private readonly segments: readonly Segment[],
  ) {}

  spanOf(start: number, end: number): Span {
    if (this.segments.length === 0) return { file: this.mainFile, start: 0, end: 0 };
    const [firstIndex, lastIndex] = this.overlapping(start, end);
    const first = this.segments[firstIndex];
    if (first.invocation && first.invocation === this.segments[lastIndex].invocation) {
      return this.spanWithinInvocation(firstIndex, lastIndex, start, end);
    }
    const opening = first.invocation ?? clip(first, start, end);
    // A stretch that runs on into another file is cut where it leaves its own.
    for (let index = lastIndex; index > firstIndex; index--) {
      const last = this.segments[index];
      const closing = last.invocation ?? clip(last, start, end);
      if (closing.file === opening.file) return union(opening, closing);
    }
    return { ...opening };
  }

  isLiteral(start: number, end: number): boolean {
    if (this.segments.length === 0) return false;
    const [firstIndex, lastIndex] = this.overlapping(start, end);
    const first = this.segments[firstIndex];
    if (first.invocation) return first.literal && firstIndex === lastIndex;
    return this.segments
      .slice(firstIndex, lastIndex + 1)
      .every(({ literal, invocation, file }) => literal && !invocation && file === first.file);
  }

  private spanWithinInvocation(first: number, last: number, start: number, end: number): Span {
    let span = clip(this.segments[first], start, end);
    for (let index = first + 1; index <= last; index++) {
      const segment = this.segments[index];
      if (segment.file === span.file) span = union(span, clip(segment, start, end));
    }
    return span;
  }

  /** The indices of the first and last segments that a stretch touches; the next one for a gap. */
  private overlapping(start: number, end: number): [number, number] {
    const first = this.firstEndingAfter(start);
    if (end <= this.segments[first].outputEnd) return [first, first];
    const last = this.firstEndingAfter(end - 1);
    return [first, this.segments[last].outputStart < end ? last : Math.max(first, last - 1)];
  }

  private firstEndingAfter(offset: number): number {
    let low = 0;
    let high = this.segments.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.segments[middle].outputEnd > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

function clip(segment: Segment, start: number, end: number): Span {
  const { file } = segment;
  if (!segment.literal) return { file, start: segment.start, end: segment.end };
  const toSource = (offset: number): number =>
    Math.min(segment.end, segment.start + Math.max(0, offset - segment.outputStart));
  return { file, start: toSource(start), end: toSource(end) };
}

function union(first: Span, second: Span): Span {
  const start = Math.min(first.start, second.start);
  return { file: first.file, start, end: Math.max(first.end, second.end) };
}
