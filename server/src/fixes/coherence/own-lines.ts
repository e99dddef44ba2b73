import type { Analysis } from '../../analysis/analysis';
import { listed } from '../../analysis/wording';
import type { CObject } from '../../c/model';
import type { TextEdit } from '../../project/source';
import { sceneOf } from '../../rules/coherence';
import { isObstacle, type Fixer } from '../fix';
import { aligned } from '../layout/alignment';
import { lengthen } from '../layout/array-shape';

/** Gives a buffer lines of its own: aligns it, and rounds it up or aligns what follows it. */
export const ownLines: Fixer = {
  rules: ['shared-cache-line', 'false-sharing'],
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const lineBytes = analysis.target?.device.l2.lineBytes;
    const objects = finding.symbols.flatMap((id) => analysis.link.program.objects.get(id) ?? []);
    if (!scene || !lineBytes || scene.hazard.kind === 'alias' || objects.length === 0) return;
    if (scene.hazard.subject.address === scene.hazard.buffer.address) return;
    const [buffer] = objects;
    const padding =
      finding.rule === 'shared-cache-line' ? rounded(analysis, buffer, lineBytes) : undefined;
    if (padding) {
      const title = `Align ${buffer.name} to ${lineBytes} bytes${padding.length > 0 ? ' and round it up to whole lines' : ''}`;
      yield { title, edits: [...aligned(analysis, [buffer], lineBytes), ...padding] };
    }
    const all = [...new Set([...objects, ...followers(analysis, objects, lineBytes)])];
    for (const chosen of [objects, all]) {
      yield {
        title: `Align ${listed(chosen.map(({ name }) => name))} to ${lineBytes} bytes`,
        edits: aligned(analysis, chosen, lineBytes),
      };
    }
  },
};

/** Undefined where the program could see the new length. */
function rounded(analysis: Analysis, object: CObject, lineBytes: number): TextEdit[] | undefined {
  const { type } = object;
  const lacking = (lineBytes - (type.size % lineBytes)) % lineBytes;
  if (lacking === 0) return [];
  if (type.kind !== 'array' || lacking % type.element.size !== 0) return undefined;
  const edits = lengthen(analysis, object, 0, lacking / type.element.size);
  return isObstacle(edits) ? undefined : edits;
}

/** The objects that begin within a line of the end of these. */
function followers({ layout, link }: Analysis, objects: CObject[], lineBytes: number): CObject[] {
  const placed = objects.flatMap(({ id }) => layout.symbols.get(id) ?? []);
  return [...layout.symbols.values()]
    .filter((other) =>
      placed.some(
        ({ section, address, size }) =>
          other.section === section &&
          other.address >= address &&
          other.address < address + size + lineBytes,
      ),
    )
    .flatMap(({ id }) => link.program.objects.get(id) ?? [])
    .filter(({ literal, defined }) => defined && !literal);
}
