import { Counter } from '#simcore/cache/tally';
import type { LoopSchedule } from '../../access/model';
import type { Analysis, Estimate, Scope } from '../../analysis/analysis';
import { cyclesOf, stallsOf, sumRows } from '../../analysis/counts';
import { estimateOf, sharesOf, type Share } from '../../analysis/estimates';
import { scheduleRangeOf, type Range } from '../../analysis/schedule-range';
import { Scopes } from '../../analysis/scopes';
import { byteSize, counted, hexAddress, percent, roughly } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import { dramNote } from '../dram/notes';
import { code, md, paragraphs, type Markdown } from '../markdown';
import { arrayTable, causeTable, confidenceNote } from './figures';
import { originOfAddress } from './object-hover';

export function loopHover(analysis: Analysis, loop: Scope): Markdown {
  const shares = sharesOf(analysis.runs, loop);
  const estimate = estimateOf(analysis, shares);
  const course = [
    tripsOf(loop, shares),
    loop.site.schedule && scheduleOf(loop.site.schedule),
    rangeOf(shares),
  ];
  return paragraphs(
    md`**Loop**: ${summaryOf(estimate)}`,
    course.filter((sentence) => sentence !== undefined).join(' '),
    causeTable(estimate),
    arrayTable(analysis, shares),
    dramNote(analysis, estimate),
    confidenceNote(analysis, estimate),
  );
}

export function functionHover(analysis: Analysis, id: SymbolId): Markdown | undefined {
  const declared = analysis.link.program.functions.get(id);
  const placed = analysis.layout.symbols.get(id);
  if (!declared?.body || !placed) return undefined;
  const size = `${placed.placement === 'map' ? '' : 'About '}${byteSize(placed.size)}`;
  const place = md`${size} of code at ${code(hexAddress(placed.address))} in ${code(placed.section)}. ${originOfAddress(analysis, placed)}`;

  if (analysis.pendingSymbols?.has(id))
    return paragraphs(md`**${declared.name}**: its calls are still being simulated.`, place);
  const scope = analysis.model && new Scopes(analysis.model).of(id).get(0);
  const shares = scope ? sharesOf(analysis.runs, scope) : [];
  if (shares.length === 0) return paragraphs(md`**${declared.name}**: no entry calls it.`, place);
  const estimate = estimateOf(analysis, shares);
  return paragraphs(
    md`**${declared.name}**, over all calls and with its callees: ${summaryOf(estimate)}`,
    place,
    causeTable(estimate),
    arrayTable(analysis, shares),
    dramNote(analysis, estimate, id),
    confidenceNote(analysis, estimate),
  );
}

function summaryOf({ first }: Estimate): string {
  const stalls = stallsOf(first);
  const execute = roughly(first[Counter.executeCycles]);
  return `about ${roughly(stalls)} stall cycles against ${execute} execute cycles (${percent(stalls, cyclesOf(first))} stalled).`;
}

function tripsOf(loop: Scope, shares: readonly Share[]): string | undefined {
  let runs = 0;
  let iterations = 0;
  for (const { run, rows } of shares) {
    const own = rows.filter(
      (row) => run.rows[row].site.kind === 'loop' && run.rows[row].scopes[0].key === loop.key,
    );
    const counts = sumRows(run.first, own);
    runs += counts[Counter.runs];
    iterations += counts[Counter.iterations];
  }
  if (runs === 0) return undefined;
  return `${counted(iterations, 'iteration')} in ${counted(runs, 'run')}.`;
}

const LIMITS: Record<NonNullable<LoopSchedule['limit']>, string> = {
  accesses: 'Its loads and stores set the pace.',
  units: 'Its arithmetic sets the pace.',
  recurrence: 'Each iteration waits for a result of an earlier one.',
  aliasing: 'Its loads wait for stores that may reach the same data; restrict can rule that out.',
  call: 'It calls the run-time library.',
  optimisation: 'That takes -O2 or higher.',
};

function rangeOf(shares: readonly Share[]): string | undefined {
  const range = scheduleRangeOf(shares);
  const span = ([least, most]: Range): string =>
    [...new Set([least, most].map(roughly))].join(' to ');
  return (
    range &&
    `Other schedules give ${span(range.stalls)} stall and ${span(range.executeCycles)} execute cycles.`
  );
}

function scheduleOf({ pipelined, ii, unroll, source, limit }: LoopSchedule): string {
  const reason = limit ? ` ${LIMITS[limit]}` : '';
  if (!pipelined) return `Not software-pipelined.${reason}`;
  const per = unroll === 1 ? 'iteration' : counted(unroll, 'iteration');
  return `Software-pipelined at ${counted(ii, 'cycle')} per ${per} (${source}).${reason}`;
}
