import { describe, expect, it } from 'vitest';
import { discoverProject } from '../../server/src/project/discover';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { withEdits } from '../../server/src/project/edits';
import type { TextEdit } from '../../server/src/project/source';
import { buildReport } from '../../server/src/service/build-report';
import { Checker, type Check } from '../../server/src/service/check';
import { afterEdits, c6678Script, checkProject } from '../support/project';

const FILES = {
  'stallscope.json': '{ "target": "c6678" }',
  'link.cmd': c6678Script(),
  'sum.c': `extern int length, data[];
void step(void);
int total;
void sum(void) { int i; for (i = 0; i < length; i++) { total += data[i]; step(); } }`,
  'step.c': `int length = 1000, other, data[4096];
void step(void) { other -= 1; }`,
  'main.c': `void sum(void);
int main(void) { sum(); return 0; }`,
  'spare.c': `short table[512];
void clear(void) { int i; for (i = 0; i < 512; i++) table[i] = 0; }`,
};

function editOf(name: keyof typeof FILES, from: string, text: string): TextEdit {
  const start = FILES[name].indexOf(from);
  return { span: { file: `${MEMORY_ROOT}/${name}`, start, end: start + from.length }, text };
}

async function beforeAndAfter(edit: TextEdit): Promise<[Check, Check]> {
  const workspace = memoryWorkspace(FILES);
  const project = discoverProject(workspace, MEMORY_ROOT, {});
  const checker = new Checker();
  return [
    await checker.check(project, workspace),
    await checker.check(project, withEdits(workspace, [edit])),
  ];
}

function reportOf({ analysis, findings }: Check): unknown {
  return buildReport(analysis, findings, () => []);
}

describe('checking again after an edit', { timeout: 60_000 }, () => {
  it.each([
    ['moves a file down', editOf('sum.c', 'extern', '\n\nextern')],
    ['changes an initialiser', editOf('step.c', '1000', '3000')],
    ['makes a callee change a loop bound', editOf('step.c', 'other -=', 'length -=')],
    [
      'gives a callee a loop',
      editOf('step.c', 'other -= 1;', 'for (other = 0; other < 9; other++) data[other] = 0;'),
    ],
    ['adds a caller', editOf('main.c', 'sum(); return', 'clear(); sum(); return')],
  ])('gives what a fresh check gives when it %s', async (_, edit) => {
    const [before, after] = await beforeAndAfter(edit);
    expect(reportOf(after)).toEqual(reportOf(await checkProject(afterEdits(FILES, [edit]))));
    expect(JSON.stringify(reportOf(after)) === JSON.stringify(reportOf(before))).toBe(false);
  });

  it('neither lowers nor simulates what the edit leaves alone', async () => {
    const [before, after] = await beforeAndAfter(editOf('step.c', '1000', '3000'));
    const [then, now] = [before, after].map(({ analysis }) =>
      analysis.runs.find(({ entry }) => entry.function === 'clear'),
    );
    expect(now?.entry.program.functions.length).toBe(1);
    expect(now?.entry.program.functions[0]).toBe(then?.entry.program.functions[0]);
    expect(now?.record).toBe(then?.record);
  });
});
