import type { Analysis } from '../../analysis/analysis';
import { counted, hexAddress } from '../../analysis/wording';
import { certainProblems } from '../../linker/placement/certain-problems';
import { declaredRanges, overlap, type DeclaredRange } from '../../linker/placement/ranges';
import type { Finding, Severity } from '../finding';
import { sectionsNamed, symbolsIn } from './evidence';

export function memoryOverlap(analysis: Analysis): Finding[] {
  return [...overlappingRanges(analysis).map(describe), ...collidingSections(analysis)];
}

export interface RangeClash {
  earlier: DeclaredRange;
  later: DeclaredRange;
  severity: Severity;
}

export function overlappingRanges(analysis: Analysis): RangeClash[] {
  const ranges = declaredRanges(analysis.link.script);
  return ranges.flatMap((later, position) => {
    const earlier = ranges
      .slice(0, position)
      .find(
        (other) =>
          overlap(other, later) || (other.name === later.name && other.page === later.page),
      );
    const severity = earlier && severityOf(earlier, later, analysis);
    return earlier && severity ? { earlier, later, severity } : [];
  });
}

/** Ranges in two files clash only if both files are really linked, which discovery may have guessed. */
function severityOf(
  a: DeclaredRange,
  b: DeclaredRange,
  { link, project }: Analysis,
): Severity | undefined {
  if (a.span.file === b.span.file) return 'error';
  const wasLinked = (file: string): boolean =>
    declaredRanges(link.script).some(
      ({ name, start, span }) =>
        span.file === file &&
        link.map?.ranges.some((each) => each.name === name && each.origin === start),
    );
  const sameInBoth = a.name === b.name;
  if (link.map && (sameInBoth || !wasLinked(a.span.file) || !wasLinked(b.span.file)))
    return undefined;
  const stated = project.descriptionFile !== undefined || project.linkerFiles.length === 1;
  return stated ? 'error' : 'warning';
}

function describe({ earlier, later, severity }: RangeClash): Finding {
  const start = Math.max(earlier.start, later.start);
  const end = Math.min(earlier.end, later.end);
  const message =
    earlier.name === later.name
      ? `${later.name} is declared twice.`
      : `${later.name} overlaps ${earlier.name} by ${counted(end - start, 'byte')}, ` +
        `from ${hexAddress(start)} to ${hexAddress(end - 1)}.`;
  const extent = `${hexAddress(earlier.start)} to ${hexAddress(Math.max(earlier.start, earlier.end - 1))}`;
  return {
    rule: 'memory-overlap',
    severity,
    span: later.span,
    message,
    related: [{ span: earlier.span, message: `${earlier.name} covers ${extent}` }],
    symbols: [],
  };
}

function collidingSections(analysis: Analysis): Finding[] {
  if (!analysis.target || analysis.link.script.problems.length > 0) return [];
  const { objects } = analysis.link.program;
  return certainProblems(analysis.link).flatMap((problem): Finding[] => {
    if (problem.kind !== 'collision') return [];
    const sections = sectionsNamed(analysis, [problem.section, problem.other]);
    const symbols = symbolsIn(analysis, sections);
    const span = problem.span ?? objects.get(symbols[0])?.span;
    const other = sections.find(({ baseName }) => baseName === problem.other)?.span;
    if (!span) return [];
    const message = `${problem.section} is bound to ${hexAddress(problem.address)}, where it overlaps ${problem.other}.`;
    const related = other ? [{ span: other, message: `${problem.other} is bound here` }] : [];
    return [{ rule: 'memory-overlap', severity: 'error', span, message, related, symbols }];
  });
}
