import { documentedName } from '../../access/vendor/catalogue';
import type { Analysis } from '../../analysis/analysis';
import type { TextEdit } from '../../project/source';
import { sceneOf } from '../../rules/coherence';
import type { Fixer } from '../fix';
import { numberOf } from '../safety/counted-loop';
import { increased } from '../text/increased';
import { insertion } from '../text/lines';
import { allocationOf, type Allocation } from './allocation';
import { clearedLines } from './cleared-block';

/** Gives a heap block lines of its own, by aligning it and rounding its size up. */
export const ownBlock: Fixer = {
  rules: ['shared-cache-line'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const lineBytes = analysis.target?.device.l2.lineBytes;
    if (!scene || !lineBytes) return;
    const { subject, buffer } = scene.hazard;
    const own = allocationOf(scene, buffer);
    if (subject.address === buffer.address) return;
    if (!own) {
      const edits = clearedLines(scene, lineBytes);
      if (edits)
        yield { title: `Allocate whole lines of ${lineBytes} bytes, and clear them`, edits };
      return;
    }
    const rounding = roundedSize(analysis, own, lineBytes);
    if (rounding) {
      const title = `Allocate whole lines of ${lineBytes} bytes`;
      return yield { title, edits: alignedBlock(own, lineBytes, rounding) };
    }
    const neighbour = allocationOf(scene, subject);
    const both = neighbour && neighbour.call !== own.call ? [own, neighbour] : [own];
    yield {
      title: `Align the ${both.length > 1 ? 'blocks' : 'block'} to ${lineBytes} bytes`,
      edits: both.flatMap((each) => alignedBlock(each, lineBytes, [])),
    };
  },
};

/** Undefined where the size is given again to free the block, as the kernels' heaps want it. */
function roundedSize(
  analysis: Analysis,
  { name, size }: Allocation,
  lineBytes: number,
): TextEdit[] | undefined {
  if ((numberOf(size) ?? NaN) % lineBytes === 0) return [];
  const release = name.replace(/_c?alloc$/, '_free');
  const isSizedAgain = [...analysis.link.program.functions.values()].some(({ references }) =>
    references.some((id) => release !== name && documentedName(id) === release),
  );
  if (isSizedAgain) return undefined;
  const { span, text } = increased(analysis, size.span, lineBytes - 1);
  return [{ span, text: `(${text}) & ~${lineBytes - 1}` }];
}

function alignedBlock(
  { call, name, size }: Allocation,
  lineBytes: number,
  rounding: TextEdit[],
): TextEdit[] {
  if (name === 'malloc') {
    const { span, text } = rounding.at(0) ?? insertion(size.span.file, size.span.start, '');
    return [
      { span: call.callee.span, text: 'memalign' },
      { span, text: `${lineBytes}, ${text}` },
    ];
  }
  const alignment = call.arguments.at(name === 'memalign' ? 0 : 2);
  const isEnough = !alignment || (numberOf(alignment) ?? 0) >= lineBytes;
  return isEnough ? rounding : [{ span: alignment.span, text: `${lineBytes}` }, ...rounding];
}
