import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { scratchProject, THRASHING } from '../scratch-project';
import { REAL_WORKER as real, serveInProcess } from './in-process';
import { startEditor } from './start-editor';
import { has, lacks } from './test-editor';

const RULE = 'l1d-thrashing';
const SPINS = 'for (;;);';
const CRASHES = 'throw new Error("out of luck")';

/** `faults` replace the first ones. */
async function startWith(faults: string[], capabilities = {}) {
  const workers: Worker[] = [];
  const server = serveInProcess({
    stuckMilliseconds: faults.includes(SPINS) ? 100 : real.stuckMilliseconds,
    start(data) {
      const fault = faults.at(workers.length);
      workers.push(fault === undefined ? real.start(data) : new Worker(fault, { eval: true }));
      return workers.at(-1)!;
    },
  });
  const editor = await startEditor(scratchProject(THRASHING), capabilities, server);
  editor.open('main.c');
  return { editor, workers };
}

describe('the worker', () => {
  it('is replaced when it is killed, and the new one has the unsaved text', async () => {
    const { editor, workers } = await startWith([]);
    editor.open('sizes.h', '#define N 256\n');
    await editor.diagnostics('main.c', lacks(RULE));
    await workers[0].terminate();
    editor.replace('main.c', '', '\n');
    expect(await editor.diagnostics('main.c')).toEqual([]);
    editor.close('sizes.h');
    await editor.diagnostics('main.c', has(RULE));
    expect(workers).toHaveLength(2);
  });

  it('shows progress while it hangs, holds up no hover, and is replaced at an edit', async () => {
    const { editor, workers } = await startWith([SPINS], { window: { workDoneProgress: true } });
    await editor.until(() => editor.paramsOf('$/progress').at(0));
    expect(await editor.request('textDocument/hover', editor.at('main.c', 'for'))).toBeNull();
    editor.replace('main.c', '', '\n');
    await editor.diagnostics('main.c', has(RULE));
    expect(editor.paramsOf('$/progress').slice(0, 2)).toMatchObject([
      { kind: 'begin' },
      { kind: 'end' },
    ]);
    expect(workers).toHaveLength(2);
  });

  it('is not restarted for ever: the second death is reported, and an edit tries again', async () => {
    const { editor } = await startWith([CRASHES, CRASHES]);
    const [notice] = await editor.diagnostics('main.c', has('analysis-incomplete'));
    expect(notice.message).toContain('out of luck');
    editor.replace('main.c', '', '\n');
    await editor.diagnostics('main.c', (found) => has(RULE)(found) && found.length === 1);
  });
});
