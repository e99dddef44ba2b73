import { describe, expect, it } from 'vitest';
import type {
  CompletionItem,
  DocumentSymbol,
  FoldingRange,
  Hover,
  Location,
  MarkupContent,
  WorkspaceEdit,
} from 'vscode-languageserver';
import { scratchProject, THRASHING } from '../scratch-project';
import { startEditor } from './start-editor';
import { has, type TestEditor } from './test-editor';

const FILES = {
  ...THRASHING,
  'main.c': THRASHING['main.c'].replace('float h', '#pragma DATA_SECTION(h, "taps")\nfloat h'),
  'link.cmd': THRASHING['link.cmd'].replace('.far ', 'taps > MSMC\n    .far '),
  'flash.cmd': '@echo off\r\nset MEMORY=1\r\nhex6x out.cmd\r\n',
};

async function openAll(): Promise<TestEditor> {
  const editor = await startEditor(scratchProject(FILES));
  for (const name of ['main.c', 'flash.cmd', 'link.cmd']) editor.open(name);
  return editor;
}

describe('linker command files', () => {
  it('have an outline, folds, completion, hovers and live findings', async () => {
    const editor = await openAll();
    const { textDocument } = editor.at('link.cmd', '');
    const [memory] = await editor.request<DocumentSymbol[]>('textDocument/documentSymbol', {
      textDocument,
    });
    expect(memory.children!.map(({ name }) => name)).toEqual(['L2SRAM', 'MSMC']);
    const folds = await editor.request<FoldingRange[]>('textDocument/foldingRange', {
      textDocument,
    });
    expect(folds[0]).toMatchObject({ startLine: 2, endLine: 4 });
    const items = await editor.request<CompletionItem[]>(
      'textDocument/completion',
      editor.at('link.cmd', '> MSMC', 2),
    );
    expect(items.map(({ label }) => label)).toEqual(['L2SRAM', 'MSMC']);

    await editor.diagnostics('link.cmd');
    const hover = await editor.request<Hover>('textDocument/hover', editor.at('link.cmd', 'MSMC'));
    expect((hover.contents as MarkupContent).value).toContain('taps');
    editor.replace('link.cmd', '> MSMC', '> DDR');
    const found = await editor.diagnostics('link.cmd', has('unknown-memory'));
    expect(found[0].range.start).toEqual(editor.at('link.cmd', 'DDR').position);
  });

  it('link section names with C, and rename them on both sides', async () => {
    const editor = await openAll();
    const inC = editor.at('main.c', 'taps', 1);
    const [definition] = await editor.request<Location[]>('textDocument/definition', inC);
    expect(definition.uri).toBe(editor.uri('link.cmd'));
    const context = { includeDeclaration: true };
    expect(await editor.request('textDocument/references', { ...inC, context })).toHaveLength(2);

    editor.apply(
      await editor.request<WorkspaceEdit>('textDocument/rename', { ...inC, newName: 'fir' }),
    );
    expect(editor.text('main.c')).toBe(FILES['main.c'].replace('taps', 'fir'));
    expect(editor.text('link.cmd')).toBe(FILES['link.cmd'].replace('taps', 'fir'));
    await expect(
      editor.request('textDocument/prepareRename', editor.at('link.cmd', '.text', 1)),
    ).rejects.toThrow('cannot be renamed');
  });

  it('that the build leaves out get their own findings, and change no others', async () => {
    const spare = THRASHING['link.cmd'].replace('> L2SRAM', '> DDR');
    const settings = '{ "target": "c6678", "linkerFiles": ["link.cmd"] }';
    const folder = scratchProject({ ...FILES, 'spare.cmd': spare, 'stallscope.json': settings });
    const editor = await startEditor(folder);
    editor.open('main.c');
    editor.open('spare.cmd');
    await editor.diagnostics('spare.cmd', has('unknown-memory'));
    await editor.diagnostics('main.c');
    const hover = await editor.request<Hover>('textDocument/hover', editor.at('main.c', 'h[N]'));
    expect((hover.contents as MarkupContent).value).toContain('MSMC');
  });

  it.each([
    ['main.c', 'sum +='],
    ['flash.cmd', 'MEMORY'],
  ])('leave the rest of %s to other tools', async (name, text) => {
    const editor = await openAll();
    for (const feature of ['documentSymbol', 'foldingRange', 'completion', 'definition']) {
      expect(await editor.request(`textDocument/${feature}`, editor.at(name, text))).toBeNull();
    }
    expect(await editor.diagnostics('flash.cmd')).toEqual([]);
  });
});
