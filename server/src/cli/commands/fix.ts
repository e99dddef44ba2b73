import { InvalidArgumentError, type Command } from 'commander';
import { counted } from '../../analysis/wording';
import type { Optimisation } from '../../fixes/optimise/optimise';
import { nameOf, relativePath } from '../../project/paths';
import type { Project } from '../../project/project';
import { writeEdits } from '../../project/write-edits';
import { isAtLeast, isRuleId, RULES, type RuleId } from '../../rules/finding';
import { Checker } from '../../service/check';
import { savingsOf, summaryOf, unifiedDiff, type Savings } from '../../service/optimisation-text';
import { EXIT_FINDINGS } from '../exit-status';
import { forEachProgram, openPrograms, type Programs } from '../programs';
import { projectCommand, type ProjectOptions } from '../project-options';
import { failOnOption, formatOption, type OutputOptions } from '../report-output';
import { printable, printDiff, printJson, withProgress } from '../terminal';

interface FixOptions extends ProjectOptions, Pick<OutputOptions, 'failOn'> {
  rule?: RuleId[];
  dryRun?: boolean;
  format: 'text' | 'json';
}

interface Outcome extends Optimisation {
  project: Project;
  savings: Savings;
  /** A sentence, where the edits were set aside. */
  refusal?: string;
}

export function fixCommand(): Command {
  return projectCommand('fix')
    .description('apply proven layout fixes')
    .argument('[path]', 'a project folder, or a file in one', '.')
    .option('--rule <id>', "only this rule's fixes, code fixes included (repeatable)", addRule)
    .option('--dry-run', 'print a diff and change nothing')
    .addOption(formatOption(['text', 'json']))
    .addOption(failOnOption())
    .action(fix);
}

async function fix(path: string, options: FixOptions): Promise<void> {
  const programs = openPrograms(path, options);
  const { workspace, root } = programs;
  const outcomes = await forEachProgram(programs, options, (project) =>
    outcomeFor(programs, project, options),
  );
  const edits = outcomes.flatMap((outcome) => outcome.edits);
  const diff = unifiedDiff(workspace, edits, root);
  const files = [...new Set(edits.map(({ span }) => relativePath(root, span.file)))];
  if (!options.dryRun) writeEdits(workspace, edits);

  if (options.format === 'json') {
    printJson({
      version: 1,
      applied: !options.dryRun,
      files,
      diff,
      programs: outcomes.map(asJson),
    });
  } else {
    printText(outcomes, files, options.dryRun ? diff : undefined);
  }
  const left = outcomes.flatMap(({ result }) => result.findings);
  if (left.some(({ severity }) => isAtLeast(severity, options.failOn)))
    process.exitCode = EXIT_FINDINGS;
}

function outcomeFor(
  programs: Programs,
  project: Project,
  { schedule, exact, rule }: FixOptions,
): Promise<Outcome> {
  return withProgress(async (onProgress) => {
    const check = await new Checker().check(project, programs.workspace, {
      schedule,
      exact,
      onProgress,
    });
    const proposed = check.optimise(rule);
    const refusal = await sharedFileIn(proposed, project, programs);
    const optimisation = refusal === undefined ? proposed : { steps: [], edits: [], result: check };
    return { ...optimisation, project, savings: savingsOf(check.analysis, optimisation), refusal };
  });
}

/** A fix is proven for one program, and might break another that is built from the same file. */
async function sharedFileIn(
  { edits }: Optimisation,
  project: Project,
  { projects, workspace }: Programs,
): Promise<string | undefined> {
  for (const other of edits.length > 0 ? projects.filter((each) => each !== project) : []) {
    const { link } = (await new Checker().check(other, workspace, { layoutOnly: true })).analysis;
    const used = new Set([
      ...link.script.files,
      ...link.program.units.flatMap(({ files }) => files),
    ]);
    const shared = edits.find(({ span }) => used.has(span.file));
    if (shared) {
      return `Its fixes would change ${nameOf(shared.span.file)}, which ${other.name} uses too. To apply them all the same, give one of its own source files as the path.`;
    }
  }
  return undefined;
}

/** With a diff, all else goes to standard error, so that the diff can be piped to `patch`. */
function printText(outcomes: Outcome[], files: string[], diff: string | undefined): void {
  const lines = outcomes.flatMap(({ project, steps, savings, result, refusal }) => [
    ...(outcomes.length > 1 ? [`== ${project.name}`] : []),
    ...steps.map(({ title }) => `fix: ${title}`),
    refusal ?? (steps.length > 0 ? summaryOf(steps.length, savings) : 'Nothing to fix.'),
    ...(result.findings.length > 0
      ? [`${counted(result.findings.length, 'finding')} left; "stallscope check" lists them.`]
      : []),
  ]);
  if (files.length > 0)
    lines.push(`${diff === undefined ? 'Changed' : 'Would change'} ${files.join(', ')}.`);
  if (diff !== undefined) printDiff(diff);
  (diff === undefined ? process.stdout : process.stderr).write(
    `${lines.map(printable).join('\n')}\n`,
  );
}

function asJson({ project, steps, savings, result, refusal }: Outcome): object {
  return {
    name: project.name,
    fixes: steps,
    ...savings,
    findingsLeft: result.findings.length,
    refusal,
  };
}

function addRule(id: string, earlier: RuleId[] = []): RuleId[] {
  if (!isRuleId(id))
    throw new InvalidArgumentError(`The rules are ${Object.keys(RULES).join(', ')}.`);
  return [...earlier, id];
}
