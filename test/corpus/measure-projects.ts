/**
 * Checks real projects with no settings and prints what docs/accuracy.md reports.
 *
 *   npx tsx test/corpus/measure-projects.ts FOLDER LIST.tsv [PATTERN] [--details]
 *
 * FOLDER holds one checkout per repository. LIST has the columns repo, folder and device.
 */
import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'csv-parse/sync';
import { tuneV8 } from '../../server/src/analysis/v8-tuning';
import { discoverProjects } from '../../server/src/project/discover';
import { diskWorkspace } from '../../server/src/project/workspace';
import { buildReport } from '../../server/src/service/build-report';
import { Checker } from '../../server/src/service/check';
import type { Report } from '../../server/src/service/report';

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { details: { type: 'boolean' } },
});
const [checkouts, list, pattern = ''] = positionals;

interface ProgramReport extends Report {
  root: string;
}

/** A folder may hold several programs. */
async function reportsOf(folder: string): Promise<ProgramReport[]> {
  const workspace = diskWorkspace();
  const reports: ProgramReport[] = [];
  for (const project of discoverProjects(workspace, folder)) {
    const { analysis, findings } = await new Checker().check(project, workspace);
    reports.push({ ...buildReport(analysis, findings, () => []), root: project.root });
  }
  return reports;
}

/** Programs share files, so a loop counts once, as estimated if any program estimates it. */
function loopCounts(reports: ProgramReport[]): { estimated: number; all: number } {
  const places = (kind: 'loops' | 'skippedLoops'): string[] =>
    reports.flatMap((report) =>
      report[kind].map(({ file, line }) => `${resolve(report.root, file)}:${line}`),
    );
  const estimated = new Set(places('loops'));
  return {
    estimated: estimated.size,
    all: new Set([...estimated, ...places('skippedLoops')]).size,
  };
}

function details(reports: Report[]): Set<string> {
  return new Set(
    reports.flatMap(({ diagnostics, skippedLoops }) => [
      ...diagnostics.map(
        (each) => `  ${each.severity} ${each.rule} ${each.file}:${each.line} ${each.message}`,
      ),
      ...skippedLoops.map((each) => `  skipped ${each.file}:${each.line} ${each.reason}`),
    ]),
  );
}

async function main(): Promise<void> {
  const rows: Record<string, string>[] = parse(readFileSync(list), {
    columns: true,
    delimiter: '\t',
    quote: false,
  });
  console.log('project\tlisted\tfound\tprograms\testimated\tloops\terrors\twarnings\tCPU s');
  for (const row of rows.filter(({ repo, folder }) =>
    new RegExp(pattern).test(`${repo}/${folder}`),
  )) {
    const before = process.cpuUsage();
    const reports = await reportsOf(resolve(checkouts, basename(row.repo), row.folder));
    const seconds = (process.cpuUsage(before).user / 1e6).toFixed(1);
    const targets = [...new Set(reports.map(({ target }) => target))].join(' ');
    const { estimated, all } = loopCounts(reports);
    const lines = [...details(reports)];
    const counts = ['error', 'warning'].map(
      (severity) => lines.filter((line) => line.startsWith(`  ${severity}`)).length,
    );
    console.log(
      [
        `${row.repo}/${row.folder}`,
        row.device,
        targets,
        reports.length,
        estimated,
        all,
        ...counts,
        seconds,
      ].join('\t'),
    );
    if (values.details) for (const line of lines) console.log(line.replaceAll('\n', ' '));
  }
}

tuneV8();
void main();
