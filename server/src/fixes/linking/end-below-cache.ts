import type { CacheLevel } from '#simcore/devices/device';
import { byteSize } from '../../analysis/wording';
import type { Fixer } from '../fix';
import { rangeEdits } from '../setup/cache-split';

const LEVELS: CacheLevel[] = ['l2', 'l1d', 'l1p'];

/** Shortens the MEMORY ranges that reach into a cache, so that the linker keeps out of it. */
export const endBelowCache: Fixer = {
  rules: ['section-in-cache'],
  *propose(_, analysis) {
    const { target, setup } = analysis;
    if (!target || !setup) return;
    for (const level of LEVELS.filter((each) => setup[each] > 0)) {
      const edits = rangeEdits(analysis, target.device, level, setup[level]);
      const cache = `${byteSize(setup[level])} of ${level.toUpperCase()} cache`;
      if (edits?.length) yield { title: `End the range below the ${cache}`, edits };
    }
  },
};
