import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { Analysis } from '../analysis/analysis';
import { byteSize, counted, roughly } from '../analysis/wording';
import type { Optimisation } from '../fixes/optimise/optimise';
import { bytesAdded, totalsOf } from '../fixes/trial';
import { editedFiles } from '../project/edits';
import { relativePath } from '../project/paths';
import type { Sources, TextEdit } from '../project/source';

/** Over all entries, from cold caches. */
export interface Savings {
  stallsBefore: number;
  stallsAfter: number;
  bytes: number;
}

export function savingsOf(before: Analysis, { result }: Optimisation): Savings {
  return {
    stallsBefore: totalsOf(before, 'first').stalls,
    stallsAfter: totalsOf(result.analysis, 'first').stalls,
    bytes: bytesAdded(before, result.analysis),
  };
}

/** "2 fixes: 43,000 → 3,630 stall cycles over all entries, using 144 bytes more." */
export function summaryOf(fixes: number, { stallsBefore, stallsAfter, bytes }: Savings): string {
  const stalls = `${roughly(stallsBefore)} → ${roughly(stallsAfter)} stall cycles over all entries`;
  const cost = bytes > 0 ? `, using ${byteSize(bytes)} more` : '';
  return `${counted(fixes, 'fix', 'fixes')}: ${stalls}${cost}.`;
}

/** As `patch -p1` and `git apply` read it in `root`. */
export function unifiedDiff(sources: Sources, edits: readonly TextEdit[], root: string): string {
  const patches = editedFiles(sources, edits).map(({ before, after }) => {
    const name = relativePath(root, before.path);
    const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
    return createTwoFilesPatch(
      `a/${name}`,
      `b/${name}`,
      before.text,
      after.text,
      undefined,
      undefined,
      options,
    );
  });
  return patches.join('');
}
