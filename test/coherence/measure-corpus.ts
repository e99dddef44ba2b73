import { relative, resolve } from 'node:path';
import { Analyser } from '../../server/src/analysis/analyser';
import type { Analysis } from '../../server/src/analysis/analysis';
import { biosOf } from '../../server/src/analysis/bios/read-bios';
import type { CFunction } from '../../server/src/c/model';
import { grammarsFor, loadParsers } from '../../server/src/c/parsers';
import { visitExpressions } from '../../server/src/c/walk';
import { textAt } from '../../server/src/fixes/linking/script-edits';
import { discoverProjects } from '../../server/src/project/discover';
import type { Span } from '../../server/src/project/source';
import { diskWorkspace } from '../../server/src/project/workspace';
import { coherenceRules } from '../../server/src/rules/coherence';
import type { Finding } from '../../server/src/rules/finding';

/**
 * Usage: tsx test/coherence/measure-corpus.ts [--remove] FOLDER...
 * Prints the coherence findings of each project. With --remove, also takes out each cache call that
 * the program can reach, one at a time and in memory only, and prints what that adds.
 */

const CACHE_CALL =
  /^(CACHE_(clean|flush)|B?CACHE_(wb|inv)|CacheP?_?(wb|inv)|cache_(inv|write)|(Invalid|Writeback)\w*Cache|CSL_XMC_inv|Edma3_Cache)/i;

function placeOf({ sources, project }: Analysis, { file, start }: Span): string {
  return `${relative(project.root, file)}:${sources.read(file)?.positionAt(start).line}`;
}

function findingsIn(analysis: Analysis): Finding[] {
  return coherenceRules.flatMap((rule) => rule(analysis));
}

/** The functions that `main`, the tasks and the handlers can call; without `main`, all. */
function liveFunctions({ model, link, project, sources }: Analysis): CFunction[] {
  const { functions } = link.program;
  if (!functions.has('main')) return [...functions.values()];
  const roots = model?.entries.filter(({ kind }) => kind !== 'uncalled') ?? [];
  const { tasks = [], handlers = [] } = biosOf(project, sources) ?? {};
  const live = new Set([...roots.map((entry) => entry.function), ...tasks, ...handlers]);
  for (const id of live) functions.get(id)?.references.forEach((each) => live.add(each));
  return [...live].flatMap((id) => functions.get(id) ?? []);
}

function cacheCalls(analysis: Analysis): Span[] {
  const { functions } = analysis.link.program;
  // A function of a header is there once for each file that includes it.
  const calls = new Map<string, Span>();
  for (const { body } of liveFunctions(analysis)) {
    if (!body) continue;
    visitExpressions(body, (each) => {
      if (each.kind !== 'call' || each.callee.kind !== 'function') return;
      const { span } = each;
      if (CACHE_CALL.test(functions.get(each.callee.id)?.name ?? ''))
        calls.set(`${span.file} ${span.start}`, span);
    });
  }
  return [...calls.values()];
}

async function measure(folder: string, removes: boolean): Promise<void> {
  const workspace = diskWorkspace();
  for (const project of discoverProjects(workspace, resolve(folder))) {
    await loadParsers(grammarsFor(project.sourceFiles));
    const analysis = new Analyser().analyse(project, workspace);
    const found = findingsIn(analysis);
    console.log(
      `${project.root}: ${analysis.coherence?.records.length ?? 0} cores run, ${found.length} findings`,
    );
    for (const { message } of analysis.failures)
      if (message.startsWith('Coherence')) console.log(`  ${message}`);
    for (const { severity, rule, span, message } of found)
      console.log(`  ${severity} ${rule} ${placeOf(analysis, span)} ${message}`);
    for (const span of removes ? cacheCalls(analysis) : []) {
      const lineEnds = textAt(analysis.sources, span).replace(/[^\r\n]+/g, '');
      const after = findingsIn(analysis.afterEdits([{ span, text: `0${lineEnds}` }]));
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
