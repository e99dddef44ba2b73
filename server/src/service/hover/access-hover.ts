import { Counter } from '#simcore/cache/tally';
import type { Site } from '../../access/model';
import type { Analysis, EntryRun } from '../../analysis/analysis';
import { stallsOf } from '../../analysis/counts';
import { estimateOf, type Share } from '../../analysis/estimates';
import { footprints } from '../../analysis/objects';
import { counted, roughly } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import { md, paragraphs, type Markdown } from '../markdown';
import { arrayTable, confidenceNote } from './figures';
import type { Hover } from './hover';

interface Access {
  site: Site;
  rowsByRun: Map<EntryRun, number[]>;
}

/** One for each place that reads or writes memory; `a[i] += b` is one place. */
export function accessHovers(
  analysis: Analysis,
  file: string,
  describe: (id: SymbolId) => Markdown | undefined,
): Hover[] {
  return accessesIn(analysis, file).map(({ site, rowsByRun }) => {
    const shares = [...rowsByRun].map(([run, rows]) => ({ run, rows }));
    const symbol = onlySymbol(analysis, shares);
    const content = paragraphs(
      accessFigures(analysis, shares),
      symbol === undefined ? undefined : md`---`,
      symbol === undefined ? undefined : describe(symbol),
    );
    return { span: site.span, markdown: content.markdown };
  });
}

function accessesIn({ runs }: Analysis, file: string): Access[] {
  const accesses = new Map<string, Access>();
  for (const run of runs) {
    run.rows.forEach(({ site, scopes }, row) => {
      if (site.span.file !== file || (site.kind !== 'read' && site.kind !== 'write')) return;
      // Saved registers have no text of their own, and must not hide the hover of their function.
      if (scopes.some((scope) => scope.site.span === site.span)) return;
      const key = `${site.span.start}-${site.span.end}`;
      const access: Access = accesses.get(key) ?? { site, rowsByRun: new Map() };
      const reachedBefore = access.rowsByRun.size > 0 && !access.rowsByRun.has(run);
      if (run.entry.kind === 'forced' && reachedBefore) return;
      access.rowsByRun.set(run, [...(access.rowsByRun.get(run) ?? []), row]);
      accesses.set(key, access);
    });
  }
  return [...accesses.values()];
}

function accessFigures(analysis: Analysis, shares: readonly Share[]): Markdown {
  const estimate = estimateOf(analysis, shares);
  const counts = estimate.first;
  const events = [
    hitsOf('read', counts[Counter.l1dReads], counts[Counter.l1dReadMisses]),
    hitsOf('write', counts[Counter.l1dWrites], counts[Counter.l1dWriteMisses]),
    plain('uncached read', counts[Counter.uncachedReads]),
    plain('uncached write', counts[Counter.uncachedWrites]),
    plain('peripheral operation', counts[Counter.peripheralAccesses]),
  ].flat();
  const summary = [...events, `about ${roughly(stallsOf(counts))} stall cycles`].join('; ');
  return paragraphs(
    md`**Access**: ${summary}.`,
    arrayTable(analysis, shares),
    confidenceNote(analysis, estimate),
  );
}

function hitsOf(kind: string, all: number, misses: number): string[] {
  return all > 0 ? [`${counted(all, kind)} with ${counted(misses, 'L1D miss', 'L1D misses')}`] : [];
}

function plain(kind: string, all: number): string[] {
  return all > 0 ? [counted(all, kind)] : [];
}

function onlySymbol(analysis: Analysis, shares: readonly Share[]): SymbolId | undefined {
  const touched = shares.flatMap(({ run, rows }) => footprints(analysis, run, rows));
  const symbols = new Set(touched.map(({ subject }) => subject.symbol));
  return symbols.size === 1 ? [...symbols][0] : undefined;
}
