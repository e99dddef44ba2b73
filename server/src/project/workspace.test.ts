import { expect, it } from 'vitest';
import { withEdits } from './edits';
import { memoryWorkspace } from './workspace';

const file = '/project/a.c';
const edit = (start: number, end: number, text: string) => ({ span: { file, start, end }, text });

it('resolves backslashes and wrong case, but prefers the exact name', () => {
  const workspace = memoryWorkspace({ 'Inc/Fir.h': '', 'Inc/fir.h': '', 'src/a.c': '' });
  expect(workspace.resolve('/project/src', '..\\INC\\Fir.h')).toBe('/project/Inc/Fir.h');
  expect(workspace.resolve('/project', 'inc/fir.h')).toBe('/project/Inc/fir.h');
  expect(workspace.resolve('/project', 'inc')).toBeUndefined();
  expect(workspace.resolveFolder('/project', 'inc\\')).toBe('/project/Inc');
  expect(workspace.resolve('/project', 'C:\\ti\\fir.h')).toBeUndefined();
});

it('lays unsaved buffers over files, new ones too', () => {
  const workspace = memoryWorkspace({ 'a.c': 'saved' });
  const saved = workspace.read(file);
  workspace.setBuffer(file, 'saved');
  expect(workspace.read(file)).toBe(saved);
  workspace.setBuffer(file, 'typed');
  workspace.setBuffer('/project/new.h', '');
  expect([workspace.read(file)!.text, workspace.isUnsaved(file)]).toEqual(['typed', true]);
  expect(workspace.resolve('/project', 'new.h')).toBe('/project/new.h');
  workspace.closeBuffer(file);
  expect(workspace.read(file)!.text).toBe('saved');
});

it('tries edits without touching what lies beneath', () => {
  const workspace = memoryWorkspace({ 'a.c': 'one\r\ntwo', 'b.c': '' });
  const trial = withEdits(workspace, [edit(5, 8, '2'), edit(0, 0, 'zero\n')]);
  expect(trial.read(file)!.text).toBe('zero\r\none\r\n2');
  expect(workspace.read(file)!.text).toBe('one\r\ntwo');
  expect(trial.read('/project/b.c')).toBe(workspace.read('/project/b.c'));
  expect(() => withEdits(workspace, [edit(0, 3, ''), edit(2, 4, '')])).toThrow('overlap');
});
