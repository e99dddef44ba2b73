import type { Analysis } from '../../../analysis/analysis';
import type { Hover } from '../hover';
import { sharingHovers } from './sharing-hover';
import { streamHovers } from './stream-hover';

/** Adds the hovers of streams and of false sharing, above any other on the same text. */
export function withC7xHovers(analysis: Analysis, file: string, hovers: Hover[]): Hover[] {
  const keyOf = ({ span }: Hover): string => `${span.start} ${span.end}`;
  const own = [...streamHovers(analysis, file), ...sharingHovers(analysis, file)];
  const unused = new Map(own.map((hover) => [keyOf(hover), hover]));
  const merged = hovers.map((hover) => {
    const above = unused.get(keyOf(hover));
    unused.delete(keyOf(hover));
    return above ? { ...hover, markdown: `${above.markdown}\n\n${hover.markdown}` } : hover;
  });
  return [...merged, ...unused.values()];
}
