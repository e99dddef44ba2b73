import { relative, resolve } from 'node:path';
import type { Analysis } from '../../server/src/analysis/analysis';
import { visitStatements } from '../../server/src/c/walk';
import { discoverProjects } from '../../server/src/project/discover';
import type { Span } from '../../server/src/project/source';
import { diskWorkspace } from '../../server/src/project/workspace';
import { coherenceRules } from '../../server/src/rules/coherence';
import type { Finding } from '../../server/src/rules/finding';
import { Checker } from '../../server/src/service/check';

/**
 * Usage: tsx test/coherence/measure-corpus.ts [--remove] FOLDER...
 * Prints the coherence findings of each project. With --remove, also takes out each cache call that
 * a run reaches, one at a time and in memory only, and prints what that adds.
 */

const CACHE_CALL =
  /^(CACHE_(wb|inv|clean|flush)|B?CACHE_(wb|inv)|Cache_?(wb|inv)|cache_(inv|write)|(Invalid|Writeback)\w*Cache)/i;

function placeOf({ sources, project }: Analysis, { file, start }: Span): string {
  return `${relative(project.root, file)}:${sources.read(file)?.positionAt(start).line}`;
}

function findingsIn(analysis: Analysis): Finding[] {
  return coherenceRules.flatMap((rule) => rule(analysis));
}

function cacheCalls({ coherence, link }: Analysis): Span[] {
  const reached = new Set(
    coherence?.records.flatMap(({ contexts }) => contexts.map((each) => each.function)),
  );
  const spans: Span[] = [];
  for (const { id, body } of link.program.functions.values()) {
    if (!body || !reached.has(id)) continue;
    visitStatements(body, (statement) => {
      if (statement.kind !== 'expression' || statement.expression.kind !== 'call') return;
      const { callee } = statement.expression;
      const name =
        callee.kind === 'function' ? link.program.functions.get(callee.id)?.name : undefined;
      if (CACHE_CALL.test(name ?? '')) spans.push(statement.span);
    });
  }
  return spans;
}

async function measure(folder: string, removes: boolean): Promise<void> {
  const workspace = diskWorkspace();
  for (const project of discoverProjects(workspace, resolve(folder))) {
    const { analysis } = await new Checker().check(project, workspace);
    const found = findingsIn(analysis);
    console.log(
      `${project.root}: ${analysis.coherence?.records.length ?? 0} cores run, ${found.length} findings`,
    );
    for (const { message } of analysis.failures)
      if (message.startsWith('Coherence')) console.log(`  ${message}`);
    for (const { severity, rule, span, message } of found)
      console.log(`  ${severity} ${rule} ${placeOf(analysis, span)} ${message}`);
    for (const span of removes ? cacheCalls(analysis) : []) {
      const after = findingsIn(analysis.afterEdits([{ span, text: ';' }]));
      const added = after.filter(({ message }) => !found.some((old) => old.message === message));
      const verdicts = added.map(
        ({ severity, rule, symbols }) => `${severity} ${rule} (${symbols.join()})`,
      );
      console.log(
        `  without ${placeOf(analysis, span)}: ${verdicts.slice(0, 3).join(', ') || 'nothing'}`,
      );
    }
  }
}

async function main(given: string[]): Promise<void> {
  for (const folder of given.filter((each) => each !== '--remove'))
    await measure(folder, given.includes('--remove'));
}

void main(process.argv.slice(2));
