import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import type { CodeAction, Hover, InlayHint, MarkupContent } from 'vscode-languageserver';
import { STATUS_NOTIFICATION, type FileStatus } from '../../server/src/lsp/protocol';
import { inFolder, scratchProject, THRASHING } from '../scratch-project';
import { startEditor } from './start-editor';
import { has, lacks, type TestEditor } from './test-editor';

const RULE = 'l1d-thrashing';
const WHOLE_FILE = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };

async function openThrashing(capabilities = {}) {
  const folder = scratchProject(THRASHING);
  const editor = await startEditor(folder, capabilities);
  editor.open('main.c');
  const diagnostics = await editor.diagnostics('main.c', has(RULE));
  return { folder, editor, warning: diagnostics.find(({ code }) => code === RULE)! };
}

async function hoverText(editor: TestEditor, name: string, text: string): Promise<string> {
  const hover = await editor.request<Hover>('textDocument/hover', editor.at(name, text));
  return (hover.contents as MarkupContent).value;
}

describe('the language server', () => {
  it('warns on the loop, with the arrays, the rule page, a hover, a hint and the status', async () => {
    const { editor, warning } = await openThrashing();
    expect(warning).toMatchObject({ severity: 2, source: 'stallscope' });
    expect(warning.range.start).toEqual({ line: 8, character: 4 });
    const relatedLines = warning.relatedInformation!.map((at) => at.location.range.start.line);
    expect(relatedLines).toEqual(expect.arrayContaining([1, 2, 3]));
    expect(existsSync(new URL(warning.codeDescription!.href))).toBe(true);

    expect(await hoverText(editor, 'main.c', 'for')).toMatch(/stall/i);
    const hints = await editor.request<InlayHint[]>('textDocument/inlayHint', {
      textDocument: { uri: editor.uri('main.c') },
      range: WHOLE_FILE,
    });
    expect(hints).toMatchObject([
      { position: { line: 8, character: 27 }, label: expect.stringContaining('stall cycles') },
    ]);
    expect(editor.paramsOf<FileStatus>(STATUS_NOTIFICATION).at(-1)!.status).toEqual({
      settingsUri: editor.uri('stallscope.json'),
      device: { id: 'c6678' },
      addresses: 'predicted',
    });
  });

  it('answers a hover from the last results while the next are pending', async () => {
    const { editor } = await openThrashing();
    const before = await hoverText(editor, 'main.c', 'for');
    editor.replace('main.c', 'float w', '\n\nfloat w');
    expect(await hoverText(editor, 'main.c', 'for')).toContain(before);
  });

  it.each([
    ['a plain client', {}, 'changes'],
    [
      'a client that resolves actions and checks versions',
      {
        textDocument: {
          codeAction: { dataSupport: true, resolveSupport: { properties: ['edit'] } },
        },
        workspace: { workspaceEdit: { documentChanges: true } },
      },
      'documentChanges',
    ],
  ])('gives %s a fix that removes the warning', async (_, capabilities, form) => {
    const { editor, warning } = await openThrashing(capabilities);
    const [fix] = await editor.request<CodeAction[]>('textDocument/codeAction', {
      textDocument: { uri: editor.uri('main.c') },
      range: warning.range,
      context: { diagnostics: [] },
    });
    expect(fix.title).toMatch(/[\d,]+ → [\d,]+ stall cycles/);
    expect(Object.keys(fix.edit!)).toEqual([form]);
    editor.apply(fix.edit!);
    expect(await editor.diagnostics('main.c', lacks(RULE))).toEqual([]);
  });

  it('follows unsaved edits of a header, the settings and the linker file', async () => {
    const { editor } = await openThrashing();
    const edits = [
      // Three arrays of 4 KB fit in one way of L1D.
      ['sizes.h', '4096', '1024'],
      ['stallscope.json', '}', ', "rules": { "l1d-thrashing": "off" } }'],
      ['link.cmd', '.far   > L2SRAM', '.far > 0x00F00000'],
    ];
    for (const [name, old, text] of edits) {
      editor.open(name);
      editor.replace(name, old, text);
      await editor.diagnostics('main.c', lacks(RULE));
      editor.close(name);
      expect(await editor.diagnostics('main.c', has(RULE))).toHaveLength(1);
    }
  });

  it('follows a file that changes on disk', async () => {
    const watching = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
    const { folder, editor } = await openThrashing(watching);
    expect(editor.paramsOf('client/registerCapability')).toHaveLength(1);
    writeFileSync(join(folder, 'sizes.h'), '#define N 256\n');
    editor.notify('workspace/didChangeWatchedFiles', {
      changes: [{ uri: editor.uri('sizes.h'), type: 2 }],
    });
    expect(await editor.diagnostics('main.c', lacks(RULE))).toEqual([]);
  });

  it('reports broken settings where they break, and recovers', async () => {
    const { editor } = await openThrashing();
    editor.open('stallscope.json');
    editor.replace('stallscope.json', ' }', ',\n "abi" }');
    const [error] = await editor.diagnostics('stallscope.json', (found) => found.length > 0);
    expect(error).toMatchObject({ severity: 1, range: { start: { line: 1 } } });
    await editor.diagnostics('main.c', lacks(RULE));
    editor.replace('stallscope.json', '"abi"', '"abi": "eabi"');
    await editor.diagnostics('main.c', has(RULE));
    expect(await editor.diagnostics('stallscope.json', (found) => found.length === 0)).toEqual([]);
  });

  it('keeps the projects of a workspace apart, the visible one first', async () => {
    const small = { ...THRASHING, 'sizes.h': '#define N 256\n' };
    const folder = scratchProject({ ...inFolder('a', THRASHING), ...inFolder('b', small) });
    const editor = await startEditor(folder);
    editor.open('b/main.c');
    expect(await editor.diagnostics('a/main.c', has(RULE))).toHaveLength(1);
    expect(editor.published('b/main.c')).toMatchObject([{ diagnostics: [] }]);
  });

  it('leaves C that is not for a DSP alone', async () => {
    const { 'main.c': main, 'sizes.h': sizes } = THRASHING;
    const editor = await startEditor(scratchProject({ 'main.c': main, 'sizes.h': sizes }));
    editor.open('main.c');
    expect(await editor.diagnostics('main.c')).toEqual([]);
    expect(await editor.request('textDocument/hover', editor.at('main.c', 'for'))).toBeNull();
  });

  it.each(['main.c', 'link.cmd'] as const)(
    'ends with the findings of a fresh run when %s is typed key by key',
    async (name) => {
      const { editor } = await openThrashing();
      const fresh = await editor.diagnostics('main.c');
      if (name !== 'main.c') editor.open(name);
      editor.replace(name, THRASHING[name], '');
      for (const [index, key] of [...THRASHING[name]].entries()) {
        editor.replace(name, '', key);
        // Some states are analysed to the end, some are cancelled part-way, most never start.
        if (index % 16 === 0) await editor.diagnostics(name);
        else if (index % 16 === 8) await pause(15);
      }
      await editor.diagnostics(name);
      await editor.request('textDocument/hover', editor.at('main.c', 'for'));
      expect(await editor.diagnostics('main.c')).toEqual(fresh);

      const versions = editor.published(name).flatMap(({ version }) => version ?? []);
      expect(versions).toEqual(versions.toSorted((a, b) => a - b));
      expect(editor.paramsOf('window/logMessage')).toEqual([]);
    },
  );
});
