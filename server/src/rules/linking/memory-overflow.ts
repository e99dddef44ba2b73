import type { Analysis } from '../../analysis/analysis';
import { byteSize, counted, hexAddress, listed } from '../../analysis/wording';
import { certainProblems, probableProblems } from '../../linker/placement/certain-problems';
import type { OutsideMemory, Overflow, PlacementProblem } from '../../linker/placement/layout';
import { groupBy, sum } from '../../linker/placement/piece';
import { hasTarget } from '../../linker/placement/ranges';
import type { Span } from '../../project/source';
import type { Finding, RelatedLocation, Severity } from '../finding';
import { memoryIsKnown, scriptIsBorrowed, sectionsNamed, symbolsIn, totalSize } from './evidence';
import { rangesWithRoom } from './spare-memory';

/** All that one range has no room for. */
export interface Shortage {
  span: Span;
  /** The largest first. */
  overflows: Overflow[];
  /** At the least, if it is certain. */
  short: number;
  /** False where it rests on estimated sizes. */
  certain: boolean;
}

export function memoryOverflow(analysis: Analysis): Finding[] {
  // Sizes are those of the C6000; other families count in other units.
  if (!analysis.target || analysis.link.script.problems.length > 0) return [];
  const outside = memoryIsKnown(analysis)
    ? certainProblems(analysis.link).filter((problem) => problem.kind === 'outside-memory')
    : [];
  return [
    ...shortages(analysis).map((shortage) => describeShortage(shortage, analysis)),
    ...outside.flatMap((problem) => describeOutside(problem, analysis)),
  ];
}

export function shortages(analysis: Analysis): Shortage[] {
  const certain = shortagesAmong(certainProblems(analysis.link), true, analysis);
  const estimated = shortagesAmong(analysis.layout.problems, false, analysis);
  const told = certain.map(({ overflows }) => overflows[0].memory);
  return [...certain, ...estimated.filter(({ overflows }) => !told.includes(overflows[0].memory))];
}

function shortagesAmong(
  problems: PlacementProblem[],
  certain: boolean,
  analysis: Analysis,
): Shortage[] {
  const declared = (name: string): Span | undefined =>
    analysis.layout.ranges.find((range) => range.name === name)?.span;
  const overflows = problems
    .filter((problem) => problem.kind === 'overflow')
    .filter((problem) => isDecided(problem, analysis));
  return [...groupBy(overflows, ({ memory }) => memory)].flatMap(([memory, group]) => {
    const span = group[0].span ?? declared(memory);
    const short = group[0].short + sum(group.slice(1), ({ size }) => size);
    return span ? { span, overflows: group, short, certain } : [];
  });
}

/** Whether all the ranges that the section may go to are known. */
function isDecided({ allocation }: Overflow, analysis: Analysis): boolean {
  if (!hasTarget(allocation) || allocation.attributes) {
    return memoryIsKnown(analysis) && analysis.link.script.sections.length > 0;
  }
  const { script, map } = analysis.link;
  const isKnown = (name: string): boolean =>
    analysis.layout.ranges.some(
      (range) => range.name === name && (range.span || (map && script.files.length > 0)),
    );
  return allocation.ranges.length > 0 && allocation.ranges.every(({ text }) => isKnown(text));
}

function describeShortage(shortage: Shortage, analysis: Analysis): Finding {
  const { span, overflows, certain } = shortage;
  const [{ memory, lostToAlignment }] = overflows;
  const sections = sectionsNamed(
    analysis,
    overflows.flatMap(({ members }) => members),
  );
  const sentences = [
    whatIsShort(shortage, analysis),
    lostToAlignment > 0
      ? `Alignment takes ${counted(lostToAlignment, 'byte')}.`
      : 'Nothing is lost to alignment.',
    roomElsewhere(overflows, totalSize(sections), analysis),
    ...(certain ? [] : ['This rests on estimated sizes; a map file would settle it.']),
  ];
  return {
    rule: 'memory-overflow',
    severity: severityOf(shortage, analysis),
    span,
    message: sentences.join(' '),
    related: occupants(memory, span, analysis),
    symbols: symbolsIn(analysis, sections),
  };
}

function whatIsShort({ overflows, short, certain }: Shortage, { layout }: Analysis): string {
  const [{ memory, memories, allocation }] = overflows;
  const names = listed(overflows.map(({ section }) => section));
  const size = sum(overflows, (overflow) => overflow.size);
  const place = hasTarget(allocation) ? memories.join(' | ') : `any range, even ${memory}`;
  if (!certain) {
    return `${names} (about ${byteSize(size)}) may not fit in ${place}: about ${byteSize(short)} short.`;
  }
  const isLeast = layout.sections.some((each) => each.memory === memory && each.sizeEstimated);
  const lack = `${isLeast ? 'at least ' : ''}${counted(short, 'byte')}`;
  const verb = overflows.length > 1 ? 'do' : 'does';
  return `${names} (${counted(size, 'byte')}) ${verb} not fit in ${place}: ${lack} short.`;
}

function severityOf({ overflows, certain }: Shortage, analysis: Analysis): Severity {
  const { link } = analysis;
  if (scriptIsBorrowed(analysis)) return 'information';
  if (certain) return 'error';
  // Of a library, a link takes only what it uses.
  if (!link.program.functions.get('main')?.body) return 'information';
  const isProbable = probableProblems(link).some(
    (problem) => problem.kind === 'overflow' && problem.memory === overflows[0].memory,
  );
  return isProbable ? 'warning' : 'information';
}

function roomElsewhere(
  [{ memories, align }]: Overflow[],
  size: number,
  analysis: Analysis,
): string {
  const roomy = rangesWithRoom(analysis, size, align).filter(
    ({ name }) => !memories.includes(name),
  );
  if (roomy.length === 0) return 'No other range has room for it.';
  const names = roomy.map(({ name, largestGap }) => `${name} (${byteSize(largestGap)} free)`);
  return `There is room in ${listed(names, 3)}.`;
}

const OCCUPANTS_SHOWN = 4;

function occupants(memory: string, at: Span, { layout }: Analysis): RelatedLocation[] {
  const range = layout.ranges.find(({ name }) => name === memory);
  const declaration = range?.span
    ? [{ span: range.span, message: `${memory} holds ${counted(range.length, 'byte')}` }]
    : [];
  const largest = layout.sections
    .filter((section) => section.memory === memory && section.span !== at)
    .sort((a, b) => b.size - a.size)
    .slice(0, OCCUPANTS_SHOWN)
    .flatMap(({ name, size, span, sizeEstimated }) => {
      const message = `${name} takes ${sizeEstimated ? 'about ' : ''}${byteSize(size)}`;
      return span ? { span, message } : [];
    });
  return [...declaration, ...largest];
}

function describeOutside(
  { section, address, short, span }: OutsideMemory,
  analysis: Analysis,
): Finding[] {
  // A variable with LOCATION, which has no span here, may lie on registers that MEMORY leaves out.
  if (!span) return [];
  const message =
    `${section} is bound to ${hexAddress(address)}, ` +
    `but ${counted(short, 'byte')} of it would lie outside every range of MEMORY.`;
  const symbols = symbolsIn(analysis, sectionsNamed(analysis, [section]));
  return [{ rule: 'memory-overflow', severity: 'error', span, message, related: [], symbols }];
}
