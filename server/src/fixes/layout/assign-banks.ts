import type { Analysis } from '../../analysis/analysis';
import { listed } from '../../analysis/wording';
import type { CObject } from '../../c/model';
import { conventionsOf } from '../../linker/placement/conventions';
import type { TextEdit } from '../../project/source';
import { isObstacle, type Fixer, type Obstacle, type Proposal } from '../fix';
import { textAt } from '../linking/script-edits';
import { sceneOf } from '../scene';
import { lineOf } from '../text/lines';
import { leastAlignmentOf, memberFor } from './arrange/member';
import { collidingObjects, DOUBLEWORD } from './colliding';
import { aboveDefinition, isOwnSetting, pragma } from './pragmas';

/** Starts arrays that are read together in different L1D banks, with DATA_MEM_BANK. */
export const assignBanks: Fixer = {
  rules: ['l1d-bank-conflict'],
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const arrays = (scene ? collidingObjects(scene) : []).filter(
      ({ id }) => !isObstacle(memberFor(analysis, id)),
    );
    if (arrays.length < 2) return;
    const { count, width } = conventionsOf(analysis.link.options).banks;
    // Doubleword loads need their alignment, on the cores that have them.
    const least = Math.min(DOUBLEWORD / width, count / 2);
    const steps = new Set([...(arrays.length === 2 ? [count / 2] : []), least, count - least]);
    for (const step of steps) {
      yield inBanks(
        analysis,
        arrays,
        arrays.map((_, index) => (index * step) % count),
      );
    }
  },
};

function inBanks(analysis: Analysis, arrays: CObject[], banks: number[]): Proposal | Obstacle {
  const changes = arrays.map((array, index) => inBank(analysis, array, banks[index]));
  const stuck = arrays.find((_, index) => !changes[index]);
  if (stuck)
    return { obstacle: `${stuck.name} cannot start in another bank: its alignment may be needed.` };
  const names = listed(arrays.map(({ name }) => name));
  return {
    title: `Start ${names} in banks ${listed(banks.map(String))}`,
    edits: changes.flatMap((edits) => edits ?? []),
  };
}

function inBank(analysis: Analysis, array: CObject, bank: number): TextEdit[] | undefined {
  const { count, width } = conventionsOf(analysis.link.options).banks;
  if (array.bank) {
    if (array.bank.number === bank) return [];
    return isOwnSetting(analysis, array, array.bank.span)
      ? [{ span: array.bank.span, text: String(bank) }]
      : undefined;
  }
  const line = pragma('DATA_MEM_BANK', array, bank);
  if (!array.align) return aboveDefinition(analysis, array, [line]);
  if (bank === 0 && array.align.bytes >= count * width) return [];
  const written = lineOf(analysis.sources, array.align.span);
  const needed = Math.min(array.align.bytes, leastAlignmentOf(analysis, array));
  const isPragma = /^#\s*pragma[^)]*\)\s*;?$/.test(textAt(analysis.sources, written));
  return isPragma && (bank * width) % needed === 0 ? [{ span: written, text: line }] : undefined;
}
