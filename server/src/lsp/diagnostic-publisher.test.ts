import { describe, expect, it } from 'vitest';
import { Diagnostic, Range } from 'vscode-languageserver';
import { DiagnosticPublisher } from './diagnostic-publisher';

function publisher() {
  const sent: string[][] = [];
  const diagnostics = new DiagnosticPublisher(
    (params) => sent.push(params.diagnostics.map(({ message }) => String(message))),
    () => 1,
  );
  const update = (project: string, messages: string[], replaced: string[] = []) => {
    const found = messages.map((message) => Diagnostic.create(Range.create(0, 0, 0, 1), message));
    diagnostics.update(project, new Map([['file:///a.c', found]]), replaced);
  };
  return { sent, diagnostics, update };
}

describe('DiagnosticPublisher', () => {
  it('lists once what two projects find in a shared file, and sends only changes', () => {
    const { sent, diagnostics, update } = publisher();
    update('a', ['both']);
    update('b', ['both', 'only b']);
    update('a', ['both']);
    diagnostics.retain(new Set(['a']));
    expect(sent).toEqual([['both'], ['both', 'only b'], ['both']]);
  });

  it('never shows the findings of a project beside those of its successor', () => {
    const { sent, update } = publisher();
    update('before', ['old']);
    update('after', ['new'], ['before']);
    expect(sent).toEqual([['old'], ['new']]);
  });
});
