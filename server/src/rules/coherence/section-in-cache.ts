import type { CacheLevel } from '#simcore/devices/device';
import { cacheRanges } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import { biosOf } from '../../analysis/bios/read-bios';
import { byteSize, hexAddress, listed } from '../../analysis/wording';
import type { OutputSection } from '../../linker/placement/layout';
import { SEVERITIES, type Finding, type Severity } from '../finding';
import { homelessSections, scriptIsBorrowed, symbolsIn } from '../linking/evidence';
import { levelName } from './scene';

type CacheRange = ReturnType<typeof cacheRanges>[number];

interface Case {
  finding: Finding;
  section: OutputSection;
}

/** Cache is carved from the top of a RAM, and what the linker put there is gone. */
export function sectionInCache(analysis: Analysis): Finding[] {
  const { target, setup, layout, model } = analysis;
  if (!target || !setup || scriptIsBorrowed(analysis)) return [];
  const homeless = homelessSections(layout);
  const sections = layout.sections.filter(
    (section) => !homeless.includes(section.baseName) && !/cache/i.test(section.name),
  );
  // Without a run, only the settings are known; the program may go on to change any other size.
  const isKnown = (level: CacheLevel): boolean =>
    (setup.stated?.includes(level) ?? false) ||
    (model !== undefined && staysAtReset(analysis, level));
  return cacheRanges(target.device, setup)
    .filter(({ level }) => isKnown(level))
    .flatMap((range) =>
      merged(sections.flatMap((section) => findingFor(analysis, section, range) ?? [])),
    );
}

/** One cache is one cause: the surest and then the largest section speaks for the others. */
function merged(cases: Case[]): Finding[] {
  const rank = ({ finding }: Case): number => SEVERITIES.indexOf(finding.severity);
  const ranked = cases.toSorted((a, b) => rank(a) - rank(b) || b.section.size - a.section.size);
  if (ranked.length <= 1) return ranked.map(({ finding }) => finding);
  const [{ finding }, ...others] = ranked;
  const names = listed(others.map(({ section }) => section.name));
  const related = others.map(({ finding: { span }, section }) => ({
    span,
    message: `${section.name} reaches into the cache too`,
  }));
  return [
    {
      ...finding,
      message: `${finding.message} The same goes for ${names}.`,
      related: [...finding.related, ...related],
      symbols: ranked.flatMap((each) => each.finding.symbols),
    },
  ];
}

function staysAtReset({ setup, runs, project, link }: Analysis, level: CacheLevel): boolean {
  const isResized = runs.some(({ record }) =>
    record.changes.some((change) => change.kind === 'size' && change.level === level),
  );
  const isOpen =
    setup?.uncertain ||
    setup?.hasPlatform ||
    project.assemblyFiles.some((file) => /cache|init|boot/i.test(file));
  return !isOpen && !isResized && link.program.functions.has('main');
}

function findingFor(
  analysis: Analysis,
  section: OutputSection,
  { origin, length, level }: CacheRange,
): Case | undefined {
  const { target, setup, project, sources, layout } = analysis;
  const overlap =
    Math.min(section.address + section.size, origin + length) - Math.max(section.address, origin);
  if (overlap <= 0 || !section.span) return undefined;
  const home = layout.ranges.find(({ name }) => name === section.memory);
  const isSure =
    (home !== undefined && home.origin >= origin) ||
    (section.baseKnown && (!section.sizeEstimated || section.address >= origin));
  const isSpare = section.name === layout.heap.section && overlap < section.size;
  const isStated = setup?.stated?.includes(level);
  let severity: Severity =
    target?.guess || isSpare || (isStated && setup?.assumption && setup.uncertain)
      ? 'warning'
      : 'error';
  if (!isSure) severity = 'information';
  const stated = biosOf(project, sources)?.sizes[level];
  const share =
    overlap < section.size ? `${byteSize(overlap)} of ${section.name} lie` : `${section.name} lies`;
  const message =
    `${share} between ${hexAddress(origin)} and ${hexAddress(origin + length - 1)}, which is ` +
    `${isStated ? 'set up as' : 'from reset on'} ${byteSize(length)} of ${levelName(level)} cache and cannot hold anything else. ` +
    `Move the section, or make the cache smaller.${isSure ? '' : ' Its address rests on estimated sizes.'}`;
  const related =
    stated?.bytes === length
      ? [{ span: stated.span, message: 'The size of the cache is set here' }]
      : [];
  const finding: Finding = {
    rule: 'section-in-cache',
    severity,
    span: section.span,
    message,
    related,
    symbols: symbolsIn(analysis, [section]),
  };
  return { finding, section };
}
