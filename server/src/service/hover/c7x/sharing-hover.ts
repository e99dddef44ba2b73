import type { Traffic } from '#simcore/c7x/multicore/line-memory';
import type { Analysis } from '../../../analysis/analysis';
import { firstsByCore, sharedLinesOf, type SharedLines } from '../../../analysis/c7x-sharing';
import { count, hexAddress, listed } from '../../../analysis/wording';
import { code, md, paragraphs, table, type Markdown } from '../../markdown';
import type { Hover } from '../hover';

/** On the accesses and declarations of data that cores share falsely. */
export function sharingHovers(analysis: Analysis, file: string): Hover[] {
  return sharedLinesOf(analysis)
    .filter(({ sharesBytes, asIs }) => !sharesBytes && asIs.invalidations > 0)
    .flatMap((shared) => {
      const { markdown } = describe(shared);
      const spans = shared.accesses.flatMap(({ run, row, subject }) => [
        run.rows[row].site.span,
        subject.span,
      ]);
      const own = spans.filter((span) => span?.file === file).flatMap((span) => span ?? []);
      return [...new Map(own.map((span) => [span.start, { span, markdown }])).values()];
    });
}

function describe({ accesses, origin, asIs, padded, withDelayedSnoop }: SharedLines): Markdown {
  const cores = listed(firstsByCore(accesses).map(({ core }) => String(core)));
  const row = (title: string, { fills, invalidations, writeThroughs }: Traffic): string[] => [
    title,
    ...[fills, invalidations, writeThroughs].map(count),
  ];
  return paragraphs(
    md`**False sharing**: cores ${cores} use different bytes of the line at ${code(hexAddress(origin))}.`,
    table(
      ['Taking turns', 'Fills', 'Invalidations', 'Write-throughs'],
      [
        row('As written', asIs),
        row('Padded', padded),
        row('What if: delayed snoop', withDelayedSnoop),
      ],
    ),
    'Delayed snoop is a what-if from US patent 12,386,696; no C7000 device is known to have it. Its invalidations all wait until the cores converge.',
  );
}
