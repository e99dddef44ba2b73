import { homelessSections } from '../linking/evidence';
import type { Suspect } from './cause';
import { suspectsIn } from './suspects';

/** Other bases tried for sections whose distance only a map could give. */
const LINK_VARIATIONS = [1, 2, 3];

/** A sentence on why the finding might not hold on the real program; absent where it must. */
export function doubtAbout(suspect: Suspect): string | undefined {
  const { run, parties } = suspect;
  const lists = parties.flatMap(({ rows }) => rows.map((row) => run.rows[row].assumptions));
  const guess = [...new Set(lists)]
    .flat()
    .find(({ decisive, kind }) => decisive && kind !== 'stated');
  if (guess) return `This rests on an assumption. ${guess.text}`;
  const unplaced = parties.find(({ subject }) => subject.guessed);
  if (unplaced) return `This rests on an assumed address for ${unplaced.subject.name}.`;
  const homeless = homelessSection(suspect);
  if (homeless) return `This rests on a made-up address: ${homeless} does not fit in its range.`;
  if (run.entry.kind === 'forced') return 'No entry reaches this loop, so it was run alone.';
  if (dependsOnLink(suspect)) {
    return 'This depends on the link: the distance between their sections is unknown without a map file.';
  }
  return undefined;
}

/** A section of a party that found no room, and was laid out past the end of its range. */
function homelessSection({ run: { layout }, parties }: Suspect): string | undefined {
  const members = homelessSections(layout);
  return layout.sections.find(
    ({ baseName, address, size }) =>
      members.includes(baseName) &&
      parties.some(({ low }) => low >= address && low < address + size),
  )?.name;
}

function dependsOnLink(suspect: Suspect): boolean {
  const { analysis, device, cause, run, loop, parties } = suspect;
  const anchors = new Set(parties.map(({ subject }) => subject.anchor));
  if (cause.collision === undefined || anchors.size < 2) return false;
  return LINK_VARIATIONS.some((variation) => {
    const relinked = analysis.relinked(run, variation);
    const suspects = suspectsIn({ analysis, device, cause, run: relinked });
    return !suspects.some((other) => other.loop.key === loop.key && !other.minor);
  });
}
