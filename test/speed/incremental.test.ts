import { describe, expect, it } from 'vitest';
import type { Analysis } from '../../server/src/analysis/analysis';
import { isPacked } from '../../server/src/c/packing/bodies';
import { discoverProject } from '../../server/src/project/discover';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { withEdits } from '../../server/src/project/edits';
import type { TextEdit } from '../../server/src/project/source';
import { earlyFindingsOf } from '../../server/src/rules';
import { buildReport } from '../../server/src/service/build-report';
import { Checker, type Check } from '../../server/src/service/check';
import { afterEdits, c6678Script, checkProject, type Files } from '../support/project';
import { generatedProject } from './generated-project';
import { typicalEdit } from './typical-edits';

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
    ['makes a bound volatile', editOf('step.c', 'int length', 'volatile int length')],
    ['aligns an array', editOf('spare.c', 'short', '#pragma DATA_ALIGN(table, 4096)\nshort')],
    ['adds a caller', editOf('main.c', 'sum(); return', 'clear(); sum(); return')],
  ])('gives what a fresh check gives when it %s', async (_, edit) => {
    const [before, after] = await beforeAndAfter(edit);
    expect(reportOf(after)).toEqual(reportOf(await checkProject(afterEdits(FILES, [edit]))));
    expect(JSON.stringify(reportOf(after)) === JSON.stringify(reportOf(before))).toBe(false);
  });

  it.each([
    ['adds a comment', editOf('step.c', 'void step', '/* Once a sample. */\n\nvoid step')],
    ['moves a declaration down', editOf('spare.c', 'short', '\n\nshort')],
    ['changes the linker file', editOf('link.cmd', 'MEMORY', '-heap 0x800\nMEMORY')],
  ])('keeps the access programs when it only %s', async (_, edit) => {
    const [before, after] = await beforeAndAfter(edit);
    expect(before.analysis.model?.entries).toHaveLength(2);
    expect(after.analysis.model?.entries).toBe(before.analysis.model?.entries);
    expect(reportOf(after)).toEqual(reportOf(await checkProject(afterEdits(FILES, [edit]))));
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

/** Filters, a fault with a fix, and a long `main` that guesses and follows a selector around a cache call. */
const MIXED: Files = {
  ...generatedProject(1, 'with-fault'),
  'main.c': `#include <ti/csl/csl_cacheAux.h>
void stage0(void), weigh(void);
extern int limit(void);
short table[8192], halves[2][256];
volatile int half;
int main(void)
{
    unsigned i, at = 1, count = limit();
    for (i = 0; i < 400000; i++) { at = at * 69069 + 1; table[at >> 19] += 1; }
    for (i = 0; i < count; i++) {
        half = 1 - half;
        halves[half][i] = 0;
        CACHE_wbL1d(halves[half], 512, CACHE_WAIT);
    }
    stage0();
    weigh();
    return 0;
}`,
};

/** A long comment in a function makes the project count as large. */
function padded(characters: number): Files {
  return { ...MIXED, 'padding.c': `static void padding(void) { /* ${'-'.repeat(characters)} */ }` };
}

const [SMALL, PACKED] = [padded(1), padded(400_000)];

function resultsOf(check: Check, file: string): unknown {
  return [reportOf(check), check.findings, check.hovers(file)];
}

describe.each([
  ['small', SMALL],
  ['packed', PACKED],
])('a %s project', { timeout: 120_000 }, (_, original: Files) => {
  it.each(['main.c', 'stage0.c'])(
    'gives what a fresh check gives after edits of %s',
    async (name) => {
      const [checker, file] = [new Checker(), `${MEMORY_ROOT}/${name}`];
      const workspace = memoryWorkspace(original);
      const project = discoverProject(workspace, MEMORY_ROOT, {});
      let [text, drafts] = [original[name], 0];
      const visible = { file, onDraft: () => void drafts++, onPreview: () => undefined };
      await checker.check(project, workspace, { visible });
      for (let count = 0; count < 4; count++) {
        text = typicalEdit(text, count).result;
        workspace.setBuffer(file, text);
        const again = await checker.check(project, workspace, { visible });
        const fresh = await checkProject({ ...original, [name]: text });
        expect(resultsOf(again, file)).toEqual(resultsOf(fresh, file));
      }
      expect(drafts).toBeGreaterThan(1);
    },
  );
});

const LONG_AND_UNCALLED = `extern short table[];
void spare(void) { unsigned i, at = 1; for (i = 0; i < 99999; i++) table[(at *= 69069) >> 19] = 0; }`;

describe('a first check', { timeout: 120_000 }, () => {
  it('previews the findings of all files before the coherence check', async () => {
    const workspace = memoryWorkspace({ ...SMALL, 'spare.c': LONG_AND_UNCALLED });
    const previews: Analysis[] = [];
    const onPreview = (preview: Analysis): void => void previews.push(preview);
    const file = `${MEMORY_ROOT}/stage0.c`;
    const visible = { file, onDraft: () => undefined, onPreview };
    const project = discoverProject(workspace, MEMORY_ROOT, {});
    const { findings } = await new Checker().check(project, workspace, { visible });
    expect(previews.map(({ pendingSymbols }) => pendingSymbols?.size === 0)).toEqual([false, true]);
    const early = earlyFindingsOf(previews[1], file);
    expect(early.findings.some(({ span }) => span.file !== file)).toBe(true);
    expect(early.findings).toEqual(findings.filter(({ rule }) => early.decided.includes(rule)));
  });
});

describe('packing', { timeout: 120_000 }, () => {
  it('changes neither figures nor fixes', async () => {
    const checks = [await checkProject(SMALL), await checkProject(PACKED)];
    const mains = checks.flatMap(
      ({ analysis }) => analysis.link.program.functions.get('main') ?? [],
    );
    expect(mains.map(isPacked)).toEqual([false, true]);
    const [plain, packed] = checks.map((check) => check.report());
    expect(plain.diagnostics.some(({ fixes }) => fixes.length > 0)).toBe(true);
    expect([packed.loops, packed.diagnostics]).toEqual([plain.loops, plain.diagnostics]);
  });
});
