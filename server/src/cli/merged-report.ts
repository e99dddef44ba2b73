import { joinPath, relativePath } from '../project/paths';
import type { Project } from '../project/project';
import type { Report } from '../service/report';

export interface ProgramReport {
  /** Tells the program from the others of its folder. */
  name: string;
  report: Report;
}

export interface MergedReport extends Report {
  /** Only where there are several. Each row of the layout and the estimates then names its own. */
  programs?: ({ name: string } & Pick<Report, 'target' | 'targetGuess' | 'map'>)[];
}

/** Makes the report's files relative to `root` instead of the project's own folder. */
export function rebased(report: Report, project: Project, root: string): ProgramReport {
  const move = <Row extends { file: string }>(row: Row): Row => ({
    ...row,
    file: relativePath(root, joinPath(project.root, row.file)),
  });
  const folder = relativePath(root, project.root);
  return {
    name: folder === '' || folder === project.name ? project.name : `${project.name} in ${folder}`,
    report: {
      ...report,
      map: report.map && move(report.map),
      symbols: report.symbols.map(move),
      entries: report.entries.map(move),
      loops: report.loops.map(move),
      skippedLoops: report.skippedLoops.map(move),
      skippedFiles: report.skippedFiles.map(move),
      diagnostics: report.diagnostics.map((diagnostic) => ({
        ...move(diagnostic),
        related: diagnostic.related.map(move),
      })),
    },
  };
}

/** The target is the first program's. A finding in a file that programs share is listed once. */
export function mergedReport(programs: readonly ProgramReport[]): MergedReport {
  const [{ report: first }] = programs;
  if (programs.length === 1) return first;
  const tagged = <Row>(rows: (report: Report) => Row[]): Row[] =>
    programs.flatMap(({ name, report }) => rows(report).map((row) => ({ ...row, program: name })));
  const distinct = <Row>(
    rows: (report: Report) => Row[],
    identity = (row: Row): unknown => row,
  ): Row[] => {
    const all = programs.flatMap(({ report }) => rows(report));
    return [...new Map(all.map((row) => [JSON.stringify(identity(row)), row])).values()];
  };
  return {
    version: 1,
    target: first.target,
    programs: programs.map(({ name, report: { target, targetGuess, map } }) => ({
      name,
      target,
      targetGuess,
      map,
    })),
    memory: tagged(({ memory }) => memory),
    sections: tagged(({ sections }) => sections),
    symbols: tagged(({ symbols }) => symbols),
    entries: tagged(({ entries }) => entries),
    loops: tagged(({ loops }) => loops),
    skippedLoops: distinct(({ skippedLoops }) => skippedLoops),
    skippedFiles: distinct(({ skippedFiles }) => skippedFiles),
    // Each program proves its own fixes, whose figures may differ.
    diagnostics: distinct(
      ({ diagnostics }) => diagnostics,
      ({ rule, severity, file, line, column, message }) => [
        rule,
        severity,
        file,
        line,
        column,
        message,
      ],
    ),
  };
}
