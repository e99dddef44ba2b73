import { describe, expect, it } from 'vitest';
import type { CodeAction } from 'vscode-languageserver';
import { OPTIMISE_REQUEST, type ProposedLayout } from '../../server/src/lsp/protocol';
import { scratchProject, THRASHING } from '../scratch-project';
import { startEditor } from './start-editor';
import { has, lacks } from './test-editor';

describe('fixes over the protocol', () => {
  it('proposes a layout whose edits remove the warning, and then no other', async () => {
    const editor = await startEditor(scratchProject(THRASHING));
    const propose = () =>
      editor.request<ProposedLayout>(OPTIMISE_REQUEST, { uri: editor.uri('main.c') });
    editor.open('main.c');
    await editor.diagnostics('main.c', has('l1d-thrashing'));

    const { summary, diff, files } = await propose();
    expect(summary).toMatch(/^1 fix: .* → .* stall cycles/);
    expect(diff).toContain('+#pragma DATA_SECTION(h,');
    editor.apply({ changes: Object.fromEntries(files.map(({ uri, edits }) => [uri, edits])) });
    await editor.diagnostics('main.c', lacks('l1d-thrashing'));
    expect((await propose()).files).toEqual([]);
  });

  it('tells a client that shows disabled actions why there is no fix', async () => {
    const main = THRASHING['main.c']
      .replace(/float w[^]*h\[N\];/, 'extern float m[128][256];')
      .replace(/for [^]*h\[i\];/, 'for (i = 0; i < 32768; i++) sum += m[i % 128][i / 128];');
    const capabilities = { textDocument: { codeAction: { disabledSupport: true } } };
    const files = {
      ...THRASHING,
      'main.c': main,
      'm.c': 'float m[128][256];\nint bytes = sizeof m;\n',
    };
    const editor = await startEditor(scratchProject(files), capabilities);
    editor.open('main.c');
    const [{ range }] = await editor.diagnostics('main.c', has('l1d-thrashing'));
    const textDocument = { uri: editor.uri('main.c') };
    const actions = await editor.request<CodeAction[]>('textDocument/codeAction', {
      textDocument,
      range,
      context: { diagnostics: [] },
    });
    expect(actions).toMatchObject([
      { disabled: { reason: expect.stringContaining('sizeof measures it') } },
    ]);
  });
});
