import { Counter } from '#simcore/cache/tally';
import type { StreamRecord } from '#simcore/c7x/record';
import { isEngine } from '#simcore/c7x/service';
import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis, EntryRun } from '../../../analysis/analysis';
import { sumRows } from '../../../analysis/counts';
import { siteOfStream, subjectOfStream } from '../../../analysis/streams';
import { byteSize, count, counted, hexAddress, listed, roughly } from '../../../analysis/wording';
import { bullets, code, md, paragraphs, type Markdown } from '../../markdown';
import type { Hover } from '../hover';

/** On each opening and each advance, from the first run that reaches it. */
export function streamHovers(analysis: Analysis, file: string): Hover[] {
  const hovers = new Map<number, Hover>();
  for (const run of analysis.runs) {
    for (const stream of run.record.c7x?.streams ?? []) {
      const sites = [
        siteOfStream(analysis, run, stream),
        ...stream.rows.map((row) => run.rows[row].site),
      ];
      for (const site of sites) {
        if (site?.span.file !== file || hovers.has(site.span.start)) continue;
        hovers.set(site.span.start, {
          span: site.span,
          markdown: describe(analysis, run, stream).markdown,
        });
      }
    }
  }
  return [...hovers.values()];
}

function describe(analysis: Analysis, run: EntryRun, stream: StreamRecord): Markdown {
  const { unit, unknownFields, approximateModes } = stream;
  const title = `${isEngine(unit) ? 'Streaming engine' : 'Address generator'} ${unit}`;
  const assumptions = stream.rows
    .flatMap((row) => run.rows[row].assumptions)
    .filter(({ decisive, kind }) => decisive && kind !== 'stream');
  return paragraphs(
    unknownFields.length > 0
      ? md`**${title}**: unresolved, as ${listed(unknownFields)} of its template ${unknownFields.length === 1 ? 'is' : 'are'} not known.`
      : md`**${title}**: ${courseOf(stream)}`,
    footprintOf(analysis, run, stream),
    isEngine(unit)
      ? trafficOf(run, stream)
      : 'It only yields offsets; the accesses go through L1D.',
    approximateModes.length > 0
      ? `Approximate, as the template uses ${listed(approximateModes)}.`
      : undefined,
    bullets([...new Set(assumptions.map(({ text }) => text))]),
  );
}

function courseOf({
  counts,
  steps,
  elementBytes,
  length = 0,
  advanced,
  openings,
}: StreamRecord): string {
  const elements = `${counts.map(count).join(' × ')} elements${elementBytes ? ` of ${byteSize(elementBytes)}` : ''}`;
  const apart = steps.length > 0 ? `, in steps of ${listed(steps.map(count))} elements` : '';
  const made =
    advanced === undefined || advanced === length ? '' : ` The program makes ${count(advanced)}.`;
  const again = openings > 1 ? ` This is the first of ${count(openings)} openings.` : '';
  return `${counted(length, 'advance')} over ${elements}${apart}.${made}${again}`;
}

function footprintOf(
  analysis: Analysis,
  run: EntryRun,
  stream: StreamRecord,
): Markdown | undefined {
  const subject = subjectOfStream(analysis, run, stream);
  if (!subject || !stream.footprint || !analysis.target) return undefined;
  const { low, end } = stream.footprint;
  const extent = md`Footprint: ${byteSize(end - low)} of ${code(subject.name)}`;
  if (subject.guessed) return md`${extent}, whose address is assumed.`;
  const memory = memoryAt(analysis.target.device, low)?.region.name;
  return md`${extent}, from ${code(hexAddress(low))}${memory ? ` in ${memory}` : ''}.`;
}

function trafficOf(run: EntryRun, { rows }: StreamRecord): string {
  const counts = sumRows(run.first, rows);
  const snoops = counts[Counter.streamSnoops];
  return (
    `${counted(counts[Counter.streamReads], 'read')} from L2 or beyond, and no L1D fills; ` +
    `${snoops > 0 ? count(snoops) : 'none'} snooped L1D. About ${roughly(counts[Counter.l1dReadStalls])} stall cycles.`
  );
}
