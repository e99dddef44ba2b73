import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver';
import { carried } from './carried-diagnostics';
import type { OpenFile } from './open-files';
import { STATUS_NOTIFICATION, type FileStatus } from './protocol';
import type { SchedulerParts } from './scheduler';
import type { Annotations, Preview, ProjectFindings } from './worker/check-project';

/** Wording hovers takes a fraction of this. Should the worker die at it, the old ones will do. */
const MAX_WORDING_MILLISECONDS = 2000;

const DRAFT_NOTE = 'This is a first estimate, extrapolated from a short run.';

/** Hands what the worker has found about the present text to the editor. */
export class Results {
  /** Called when an open file has new annotations. */
  onAnnotated: () => void = () => undefined;

  constructor(private readonly parts: SchedulerParts) {}

  /** `kept` are the projects that this round has already checked. */
  showFindings(found: ProjectFindings, kept: ReadonlySet<string>): void {
    const files = found.files.flatMap((path) => this.parts.files.at(path) ?? []);
    // An edit can turn a project into another, as when it adds a file or breaks the settings.
    const former = files.flatMap(({ diagnosed }) => diagnosed?.project ?? []);
    for (const file of files) {
      this.noteDiagnosed(file, found);
      awaitWording(file);
    }
    const replaced = former.filter((key) => !kept.has(key));
    this.parts.diagnostics.update(found.key, found.diagnostics, replaced);
  }

  /**
   * A draft may miss a finding or see one too many, but the next is likely to err in the same way.
   * So only what differs from the last draft changes what the editor shows.
   */
  showDraft(draft: Preview): void {
    const file = this.parts.files.at(draft.files[0]);
    if (!file) return;
    const found = draft.diagnostics.get(file.document.uri) ?? [];
    const earlier = draftedIn(file);
    file.drafted = { diagnostics: found, text: file.document.getText() };
    const cured = unmatched(earlier, found).filter((each) => isDecided(each, draft));
    const added = unmatched(found.filter(isSevere), earlier.filter(isSevere)).map(asEstimate);
    this.amend(file, draft, (shown) => [...unmatched(shown, cured), ...unmatched(added, shown)]);
  }

  /** What the editor shows of rules that are still undecided stays, so that nothing flickers. */
  showPreview(preview: Preview): void {
    const file = this.parts.files.at(preview.files[0]);
    if (!file) return;
    const found = preview.diagnostics.get(file.document.uri) ?? [];
    const isOpen = (shown: Diagnostic): boolean => !isDecided(shown, preview);
    this.amend(file, preview, (shown) => [...found, ...unmatched(shown.filter(isOpen), found)]);
    if (file.diagnosed) awaitWording(file);
  }

  annotate(path: string, annotations: Annotations): void {
    const file = this.parts.files.at(path);
    if (!file) return;
    file.analysed = { ...annotations, text: file.document.getText() };
    file.wording?.end();
    this.onAnnotated();
  }

  /** No more annotations will come. */
  endRound(): void {
    for (const file of this.parts.files.latestFirst()) file.wording?.end();
  }

  /** `change` is given what the editor shows, moved to the present text. */
  private amend(
    file: OpenFile,
    found: ProjectFindings,
    change: (shown: Diagnostic[]) => Diagnostic[],
  ): void {
    const { document, diagnosed } = file;
    // An empty list would tell a file that has had no answer yet that all is well.
    if (diagnosed ? diagnosed.project !== found.key : change([]).length === 0) return;
    this.noteDiagnosed(file, found);
    this.parts.diagnostics.updateFile(found.key, document.uri, (shown) =>
      change(carried(shown, diagnosed?.text ?? document.getText(), document)).sort(byPlace),
    );
  }

  private noteDiagnosed(file: OpenFile, { key, status }: ProjectFindings): void {
    const text = file.document.getText();
    file.diagnosed = { project: key, text };
    // Edits in several places cannot be told apart afterwards, so each is followed as it comes.
    file.drafted &&= { diagnostics: draftedIn(file), text };
    const fileStatus: FileStatus = { uri: file.document.uri, status };
    void this.parts.connection.sendNotification(STATUS_NOTIFICATION, fileStatus);
  }
}

function draftedIn({ drafted, document }: OpenFile): Diagnostic[] {
  return drafted ? carried(drafted.diagnostics, drafted.text, document) : [];
}

function isDecided({ code }: Diagnostic, { decided }: Preview): boolean {
  return decided.includes(String(code));
}

function isSevere({ severity }: Diagnostic): boolean {
  return severity === DiagnosticSeverity.Error || severity === DiagnosticSeverity.Warning;
}

function asEstimate(diagnostic: Diagnostic): Diagnostic {
  return { ...diagnostic, message: `${diagnostic.message} ${DRAFT_NOTE}` };
}

function awaitWording(file: OpenFile): void {
  file.wording?.end();
  let end = (): void => undefined;
  const done = new Promise<void>((resolve) => {
    end = resolve;
    setTimeout(resolve, MAX_WORDING_MILLISECONDS).unref();
  });
  file.wording = { done, end };
}

function unmatched(diagnostics: Diagnostic[], others: Diagnostic[]): Diagnostic[] {
  return diagnostics.filter((each) => !others.some((other) => areRivals(each, other)));
}

function areRivals(first: Diagnostic, second: Diagnostic): boolean {
  return first.code === second.code && first.range.start.line === second.range.start.line;
}

function byPlace({ range: { start: a } }: Diagnostic, { range: { start: b } }: Diagnostic): number {
  return a.line - b.line || a.character - b.character;
}
