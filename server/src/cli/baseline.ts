import * as z from 'zod';
import { count, percent } from '../analysis/wording';
import { sum } from '../linker/placement/piece';
import { InputError } from '../project/errors';
import type { Sources } from '../project/source';

const baselineSchema = z.object({
  version: z.literal(1),
  target: z.string().nullable(),
  entries: z.array(
    z.object({ function: z.string(), file: z.string(), stalls: z.object({ total: z.number() }) }),
  ),
});

/** The part of a report that a comparison needs. */
export type Baseline = z.output<typeof baselineSchema>;

export interface Growth {
  subject: string;
  before: number;
  after: number;
}

export function readBaseline(sources: Sources, path: string): Baseline {
  const file = sources.read(path);
  if (!file) throw new InputError(`cannot read the baseline ${path}`);
  try {
    return baselineSchema.parse(JSON.parse(file.text));
  } catch {
    throw new InputError(`the baseline ${path} is not the output of "check --format json"`);
  }
}

/**
 * Entries are matched by name and file, since lines move. The sum over all entries is compared
 * too, so that stalls cannot hide in an entry that is new, renamed or moved.
 */
export function grownStalls(baseline: Baseline, now: Baseline, tolerancePercent: number): Growth[] {
  if (baseline.target !== now.target) {
    throw new InputError(`the baseline is for ${baseline.target}, but this is ${now.target}`);
  }
  const exceeds = ({ before, after }: Growth): boolean =>
    (after - before) * 100 > before * tolerancePercent;
  const [earlier, later] = [stallsByEntry(baseline), stallsByEntry(now)];
  const grown = [...later]
    .map(([subject, after]) => ({ subject, before: earlier.get(subject) ?? after, after }))
    .filter(exceeds);
  const total = { subject: 'all entries', before: totalStalls(baseline), after: totalStalls(now) };
  if (grown.length > 0) return [...grown, ...newStalls(earlier, later)];
  return exceeds(total) ? [...newStalls(earlier, later), total] : [];
}

/** None where the entries that are gone stalled as much: those were renamed or moved. */
function newStalls(earlier: Map<string, number>, later: Map<string, number>): Growth[] {
  const added = [...later].filter(([subject, stalls]) => stalls > 0 && !earlier.has(subject));
  const gone = [...earlier].filter(([subject]) => !later.has(subject));
  if (sum(added, ([, stalls]) => stalls) <= sum(gone, ([, stalls]) => stalls)) return [];
  return added.map(([name, after]) => ({ subject: `the new entry ${name}`, before: 0, after }));
}

export function describeGrowth({ subject, before, after }: Growth): string {
  const share = before > 0 ? ` (+${percent(after - before, before)})` : '';
  return `Stalls grew in ${subject}: ${count(before)} → ${count(after)} cycles${share}`;
}

function stallsByEntry({ entries }: Baseline): Map<string, number> {
  const stalls = new Map<string, number>();
  for (const entry of entries) {
    const subject = `${entry.function} (${entry.file})`;
    stalls.set(subject, (stalls.get(subject) ?? 0) + entry.stalls.total);
  }
  return stalls;
}

function totalStalls({ entries }: Baseline): number {
  return sum(entries, ({ stalls }) => stalls.total);
}
