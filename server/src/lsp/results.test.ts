import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DiagnosticSeverity, type Connection, type Diagnostic } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { DiagnosticPublisher } from './diagnostic-publisher';
import { OpenFiles } from './open-files';
import { Results } from './results';
import type { SchedulerParts } from './scheduler';
import type { Preview } from './worker/check-project';

const [PATH, URI, RULE] = ['/main.c', 'file:///main.c', 'l1d-thrashing'];
const ESTIMATE = 'This is a first estimate, extrapolated from a short run.';

function on(line: number, message: string, severity: DiagnosticSeverity = 2): Diagnostic {
  const start = { line, character: 0 };
  return { code: RULE, message, severity, range: { start, end: start } };
}

function resultOf(diagnostics: Diagnostic[], decided = [RULE]): Preview {
  const status = { settingsUri: '', addresses: 'predicted' as const };
  const byUri = new Map([[URI, diagnostics]]);
  return { key: 'p', status, files: [PATH], diagnostics: byUri, decided, coversProject: false };
}

function openFile() {
  const [files, document] = [new OpenFiles(), TextDocument.create(URI, 'c', 1, 'a\nb\nc\nd\n')];
  files.focus({ path: PATH, document, untilEdited: new AbortController() });
  const published: string[][] = [];
  const diagnostics = new DiagnosticPublisher(
    (sent) => published.push(sent.diagnostics.map((it) => `${it.range.start.line} ${it.message}`)),
    () => document.version,
  );
  const connection = { sendNotification: () => Promise.resolve() } as unknown as Connection;
  const results = new Results({ files, diagnostics, connection } as SchedulerParts);
  return {
    published,
    results,
    draft: (found: Diagnostic[], decided?: string[]) => results.showDraft(resultOf(found, decided)),
    draftElsewhere: (found: Diagnostic[]) =>
      results.showDraft({ ...resultOf([]), diagnostics: new Map([['file:///other.c', found]]) }),
    finish: (found: Diagnostic[]) => results.showFindings(resultOf(found), new Set()),
    addFirstLine: () =>
      TextDocument.update(document, [{ text: `\n${document.getText()}` }], document.version + 1),
  };
}

describe('a draft', () => {
  it('shows a new warning as an estimate, until the full run replaces it', () => {
    const { published, draft, finish } = openFile();
    draft([on(1, 'Rough.'), on(2, 'Doubtful.', DiagnosticSeverity.Information)]);
    finish([on(1, 'Full.')]);
    expect(published).toEqual([[`1 Rough. ${ESTIMATE}`], ['1 Full.']]);
  });

  it('is held back for a second after opening, and dropped if the answer comes by then', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const [quick, slow] = [openFile(), openFile()];
    for (const { results, draft } of [quick, slow]) {
      results.beginRound();
      draft([on(1, 'Rough.')]);
    }
    vi.advanceTimersByTime(999);
    quick.finish([]);
    expect(slow.published).toEqual([]);
    vi.advanceTimersByTime(1);
    expect([quick.published, slow.published]).toEqual([[[]], [[`1 Rough. ${ESTIMATE}`]]]);
  });

  it('does not tell a file that has had no answer that all is well', () => {
    const { published, draft } = openFile();
    draft([]);
    expect(published).toEqual([]);
  });

  it('speaks of other files only until their project has had an answer', () => {
    const { published, draftElsewhere, finish } = openFile();
    draftElsewhere([on(1, 'Rough.')]);
    finish([]);
    draftElsewhere([on(1, 'Rough.')]);
    expect(published).toEqual([[`1 Rough. ${ESTIMATE}`], [], []]);
  });

  it('keeps the wording of the full run, and the findings that no draft has seen', () => {
    const { published, draft, finish, addFirstLine } = openFile();
    draft([on(1, 'Rough.')]);
    finish([on(1, 'Full.'), on(2, 'Late.')]);
    addFirstLine();
    draft([on(2, 'Rough.')]);
    expect(published.at(-1)).toEqual(['2 Full.', '3 Late.']);
  });

  it('does not bring back a finding that the full run has refuted', () => {
    const { published, draft, finish, addFirstLine } = openFile();
    draft([on(1, 'Rough.')]);
    finish([]);
    addFirstLine();
    finish([]);
    addFirstLine();
    draft([on(3, 'Rough.')]);
    expect(published.slice(1)).toEqual([[], [], []]);
  });

  it('withdraws a finding that the last draft had, unless its rule is undecided', () => {
    for (const [decided, left] of [
      [[RULE], []],
      [[], ['2 Full.']],
    ]) {
      const { published, draft, finish, addFirstLine } = openFile();
      draft([on(1, 'Rough.')]);
      finish([on(1, 'Full.')]);
      addFirstLine();
      draft([], decided);
      expect(published.at(-1)).toEqual(left);
    }
  });
});

describe('a preview', () => {
  it.each([
    [false, []],
    [true, [['1 Full.']]],
  ])('speaks of other files only if all entries have run: %s', (coversProject, shown) => {
    const { published, results } = openFile();
    const diagnostics = new Map([['file:///other.c', [on(1, 'Full.')]]]);
    results.showPreview({ ...resultOf([]), diagnostics, coversProject });
    expect(published).toEqual(shown);
  });
});
