import type { Analysis } from '../../analysis/analysis';
import { byteSize, KILOBYTE } from '../../analysis/wording';
import type { Span } from '../../project/source';
import type { Fixer } from '../fix';
import { fileText } from '../text/lines';

const SIZE_IN_ASSIGNMENT = /(?<=\bl1dSize\s*=\s*\w*Cache_L1Size_)\d+(?=K\b)/g;

/** Gives look-up tables the SRAM that they need, where the program itself sets the size of L1D. */
export const shrinkLevelOne: Fixer = {
  rules: ['section-in-cache'],
  *propose(_, analysis) {
    const device = analysis.target?.device;
    const hasTables = analysis.runs.some(({ record }) =>
      record.c7x?.faults.some(({ kind }) => kind === 'tables-in-cache'),
    );
    if (!device || !analysis.setup || !hasTables) return;
    const spans = sizesWritten(analysis);
    if (spans.length === 0) {
      return yield {
        obstacle:
          'No call of Cache_setSize names the size of L1D, and only secure code may add one.',
      };
    }
    const { l1d } = analysis.setup;
    for (const bytes of device.l1d.sizes.filter((size) => size < l1d).sort((a, b) => b - a)) {
      const edits = spans.map((span) => ({ span, text: String(bytes / KILOBYTE) }));
      yield { title: `Make the L1D cache ${byteSize(bytes)}`, edits };
    }
  },
};

function sizesWritten({ project, sources }: Analysis): Span[] {
  return project.sourceFiles.flatMap((file) =>
    [...fileText(sources, file).matchAll(SIZE_IN_ASSIGNMENT)].map((match) => ({
      file,
      start: match.index,
      end: match.index + match[0].length,
    })),
  );
}
