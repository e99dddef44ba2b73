// Runs the search of `stallscope fix --dry-run` on every program below some folders, and prints the
// predicted savings. Nothing is written.
// Usage: npx tsx test/fixes/measure-savings.ts [--diffs] FOLDER...
import { count, percent } from '../../server/src/analysis/wording';
import { discoverProjects } from '../../server/src/project/discover';
import { absolutePath, nameOf } from '../../server/src/project/paths';
import type { Project } from '../../server/src/project/project';
import { diskWorkspace, type Workspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';
import { savingsOf, unifiedDiff } from '../../server/src/service/optimisation-text';

const showsDiffs = process.argv.includes('--diffs');

async function measure(workspace: Workspace, project: Project, label: string): Promise<void> {
  const check = await new Checker().check(project, workspace);
  const findings = check.findings.filter(({ stalls }) => stalls);
  const fixable = findings.filter((finding) => check.fixes(finding).length > 0);
  const optimisation = check.optimise();
  const { stallsBefore, stallsAfter, bytes } = savingsOf(check.analysis, optimisation);
  const figures = [
    findings.length,
    fixable.length,
    optimisation.steps.length,
    stallsBefore,
    stallsAfter,
    bytes,
  ];
  console.log(
    [label, ...figures.map(count), percent(stallsBefore - stallsAfter, stallsBefore)].join('\t'),
  );
  if (!showsDiffs) return;
  for (const finding of findings) {
    const remedy = check.whyNoFix(finding) ?? check.fixes(finding)[0].title;
    console.log(`  ${finding.severity} ${finding.rule}: ${remedy}`);
  }
  for (const { title } of optimisation.steps) console.log(`  step: ${title}`);
  console.log(unifiedDiff(workspace, optimisation.edits, project.root));
}

async function main(folders: string[]): Promise<void> {
  console.log('Program\tFindings\tWith a fix\tSteps\tStalls before\tAfter\tBytes\tSaved');
  for (const folder of folders.map(absolutePath)) {
    const workspace = diskWorkspace();
    for (const project of discoverProjects(workspace, folder)) {
      await measure(workspace, project, `${nameOf(folder)}/${project.name}`);
    }
  }
}

void main(process.argv.slice(2).filter((argument) => argument !== '--diffs'));
