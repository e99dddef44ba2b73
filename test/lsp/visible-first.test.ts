import { describe, expect, it } from 'vitest';
import type { Diagnostic, Hover, InlayHint, MarkupContent } from 'vscode-languageserver';
import { SETTLED_REQUEST, STATUS_NOTIFICATION } from '../../server/src/lsp/protocol';
import type { WorkerMessage } from '../../server/src/lsp/worker/messages';
import { scratchProject } from '../scratch-project';
import { c6678Script, checkProject, type Files } from '../support/project';
import { REAL_WORKER, serveInProcess } from './in-process';
import { startEditor } from './start-editor';
import { has, type TestEditor } from './test-editor';

const THRASHING = 'l1d-thrashing';
const UNCACHED = 'uncached-access';

/** Three arrays of one way of L1D each, and an array in DDR that nothing makes cacheable. */
const FILES: Files = {
  'stallscope.json': '{ "target": "c6678" }',
  'link.cmd': c6678Script(),
  'main.c': 'int main(void) { return 0; }',
  'seen.c': `#define N 4096
float w[N], x[N], h[N];
#pragma DATA_SECTION(far_away, ".ddr")
int far_away[2048];
float weigh(void) {
    float sum = 0; int i;
    for (i = 0; i < N; i++) sum += w[i] * x[i] * h[i];
    return sum;
}
int add(void) {
    int sum = 0, i;
    for (i = 0; i < 2048; i++) sum += far_away[i];
    return sum;
}`,
  'unseen.c': `extern int far_away[];
short table[8192];
int scatter(void) {
    unsigned i, at = 1; int sum = 0;
    for (i = 0; i < 300000; i++) { at = at * 69069 + 1; sum += table[at >> 19]; }
    return sum;
}`,
};

/**
 * After a preview and its annotations the worker is not heard, as if it were still simulating.
 * Its drafts are dropped, unless it is to be held after one of those.
 */
async function startHeld(files: Files, capabilities = {}, after: 'preview' | 'draft' = 'preview') {
  const held: (() => void)[] = [];
  let state: 'open' | 'previewed' | 'holding' = 'open';
  const server = serveInProcess({
    ...REAL_WORKER,
    start(data) {
      const worker = REAL_WORKER.start(data);
      const emit = worker.emit.bind(worker);
      worker.emit = (event: string, message: WorkerMessage) => {
        if (state === 'holding') return held.push(() => emit(event, message)) > 0;
        const kind = event === 'message' && message.kind === 'interim' && message.interim.kind;
        if (after === 'preview' && (kind === 'draft' || kind === 'drafted hovers')) return true;
        if (kind === 'drafted hovers') state = 'holding';
        if (kind === 'preview' && after === 'preview') state = 'previewed';
        if (kind === 'annotations' && state === 'previewed') state = 'holding';
        return emit(event, message);
      };
      return worker;
    },
  });
  const editor = await startEditor(scratchProject(files), capabilities, server);
  const release = (): void => {
    state = 'open';
    for (const deliver of held.splice(0)) deliver();
  };
  editor.open('seen.c');
  return { editor, release };
}

async function hoverText(editor: TestEditor, text: string): Promise<string> {
  const hover = await editor.request<Hover>('textDocument/hover', editor.at('seen.c', text));
  return (hover.contents as MarkupContent).value;
}

function told(diagnostics: Diagnostic[]): string[] {
  return diagnostics.map(({ code, range }) => `${code} ${range.start.line}`);
}

async function plainMessages(files: Files, name: string): Promise<string[]> {
  const { findings } = await checkProject(files);
  return findings.filter(({ span }) => span.file.endsWith(`/${name}`)).map((it) => it.message);
}

describe('the visible file', { timeout: 60_000 }, () => {
  it('has findings, hovers and hints before the other entries end, and then those of a plain check', async () => {
    const { editor, release } = await startHeld(FILES);
    const early = await editor.diagnostics('seen.c');
    // An entry still to run might have a costlier uncached loop, which would take that finding.
    expect(told(early)).toEqual([`${THRASHING} 6`]);
    const earlyHover = await hoverText(editor, 'for');
    expect(earlyHover).toContain('4,096 iterations');
    const hints = await editor.request<InlayHint[]>('textDocument/inlayHint', {
      textDocument: { uri: editor.uri('seen.c') },
      range: { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } },
    });
    expect(hints.map(({ position }) => position.line)).toEqual([6, 11]);

    release();
    const final = await editor.diagnostics('seen.c', has(UNCACHED));
    expect(final[0]).toEqual(early[0]);
    expect(final.map(({ message }) => message)).toEqual(await plainMessages(FILES, 'seen.c'));
    expect(await hoverText(editor, 'for')).toBe(earlyHover);
  });

  it('loses a cured finding at once, and keeps an undecided one where its line has gone', async () => {
    const { editor, release } = await startHeld(FILES);
    await editor.diagnostics('seen.c');
    await hoverText(editor, 'for');
    release();
    await editor.diagnostics('seen.c', has(UNCACHED));

    // Smaller arrays no longer collide, and move `table`, so that `scatter` runs again.
    editor.replace('seen.c', 'N 4096', 'N 1024\n');
    const early = await editor.diagnostics('seen.c');
    expect(has(THRASHING)(early)).toBe(false);
    expect(told(early)).toContain(`${UNCACHED} 12`);
    const statuses = (): number => editor.paramsOf(STATUS_NOTIFICATION).length;
    expect(await hoverText(editor, 'for')).toContain('1,024 iterations');
    const before = statuses();
    release();
    await editor.until(() => statuses() > before || undefined);
    const versions = editor.published('seen.c').filter(({ version }) => version === 2);
    expect(versions.every(({ diagnostics }) => has(UNCACHED)(diagnostics))).toBe(true);
  });

  it('is not shown a finding that a later entry takes over', async () => {
    const rival = `extern float w[], x[], h[];
float often(void) {
    float sum = 0; int i, k;
    for (k = 0; k < 9; k++) for (i = 0; i < 4096; i++) sum += w[i] * x[i] * h[i];
    return sum;
}`;
    const { editor, release } = await startHeld(
      { ...FILES, 'unseen.c': rival },
      { workspace: { inlayHint: { refreshSupport: true } } },
    );
    await editor.until(() => editor.paramsOf('workspace/inlayHint/refresh').length || undefined);
    release();
    await editor.diagnostics('unseen.c', has(THRASHING));
    const shown = editor.published('seen.c').map(({ diagnostics }) => told(diagnostics));
    expect(shown).toEqual([[`${UNCACHED} 11`]]);
  });

  it('is told from a draft what an edit to a long entry cures or causes', async () => {
    const main = `float weigh(void); int scatter(void); volatile float out;
int main(void) { int k; for (k = 0; k < 99; k++) { out = scatter(); out = weigh(); } return 0; }`;
    const files = { ...FILES, 'main.c': main };
    const editor = await startEditor(scratchProject(files), {}, serveInProcess(REAL_WORKER));
    const settled = async (): Promise<Diagnostic[]> => {
      await editor.request(SETTLED_REQUEST, { uri: editor.uri('seen.c') });
      const found = await editor.diagnostics('seen.c');
      const plain = await plainMessages({ ...files, 'seen.c': editor.text('seen.c') }, 'seen.c');
      expect(found.map(({ message }) => message)).toEqual(plain);
      return found;
    };
    const firstOf = (wanted: number): Diagnostic[] =>
      editor.published('seen.c').find(({ version }) => version === wanted)?.diagnostics ?? [];
    editor.open('seen.c');
    await settled();

    editor.replace('seen.c', ' * h[i]', '');
    const cured = await settled();
    expect(has(THRASHING)(cured)).toBe(false);
    expect(told(firstOf(2))).toEqual(told(cured));

    editor.replace('seen.c', 'x[i]', 'x[i] * h[i]');
    await settled();
    expect(told(firstOf(3))).toEqual([`${THRASHING} 6`, `${UNCACHED} 11`]);
    expect(firstOf(3).map(({ message }) => /first estimate/.test(message))).toEqual([true, false]);
  });

  it('has labelled warnings and loop hovers from a draft while a long first check runs', async () => {
    const { editor, release } = await startHeld(FILES, {}, 'draft');
    const early = await editor.diagnostics('seen.c');
    expect(told(early)).toEqual([`${THRASHING} 6`, `${UNCACHED} 11`]);
    expect(early.every(({ message }) => message.includes('first estimate'))).toBe(true);
    expect(await hoverText(editor, 'for')).toMatch(/4,096 iterations[^]*first estimate/);

    release();
    await editor.request(SETTLED_REQUEST, { uri: editor.uri('seen.c') });
    expect(await hoverText(editor, 'for')).not.toContain('first estimate');
  });

  it('keeps its early findings when the user cancels the rest from the progress bar', async () => {
    const { editor, release } = await startHeld(FILES, { window: { workDoneProgress: true } });
    await editor.diagnostics('seen.c');
    await hoverText(editor, 'for');
    await editor.until(() => editor.paramsOf('$/progress').at(0));
    const [{ token }] = editor.paramsOf<{ token: string }>('window/workDoneProgress/create');
    editor.notify('window/workDoneProgress/cancel', { token });
    const progress = (): { kind: string }[] => editor.paramsOf('$/progress');
    await editor.until(() => progress().find(({ kind }) => kind === 'end'));
    expect(progress()[0]).toMatchObject({ kind: 'begin', cancellable: true });

    release();
    expect(await hoverText(editor, 'for')).toContain('4,096 iterations');
    expect(editor.published('seen.c')).toHaveLength(1);
    editor.replace('seen.c', '', '\n');
    await editor.diagnostics('seen.c');
  });
});
