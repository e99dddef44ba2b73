import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver';
import type { Hover } from '../service/hover/hover';
import { carried } from './carried-diagnostics';
import type { OpenFile } from './open-files';
import { STATUS_NOTIFICATION, type FileStatus } from './protocol';
import type { SchedulerParts } from './scheduler';
import type { Annotations, Preview, ProjectFindings } from './worker/check-project';

/** Wording hovers takes a fraction of this. Should the worker die at it, the old ones will do. */
const MAX_WORDING_MILLISECONDS = 2000;

/** A project that is checked within this time of being opened shows no estimates first. */
const PATIENCE_MILLISECONDS = 1000;

const DRAFT_NOTE = 'This is a first estimate, extrapolated from a short run.';

/** Hands what the worker has found about the present text to the editor. */
export class Results {
  /** Called when an open file has new annotations. */
  onAnnotated: () => void = () => undefined;
  private isPatient = false;
  private patience: NodeJS.Timeout | undefined;
  private heldDraft: (() => void) | undefined;

  constructor(private readonly parts: SchedulerParts) {}

  beginRound(): void {
    this.isPatient = true;
    this.patience = setTimeout(() => {
      this.isPatient = false;
      this.heldDraft?.();
    }, PATIENCE_MILLISECONDS);
  }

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
    const show = (): void =>
      this.amend(file, draft, (shown) => [...unmatched(shown, cured), ...unmatched(added, shown)]);
    const { diagnostics } = this.parts;
    const showFirst = (): void => {
      if (diagnostics.has(draft.key)) return;
      this.showOtherFiles(draft, file);
      show();
    };
    if (diagnostics.has(draft.key)) show();
    else if (this.isPatient) this.heldDraft = showFirst;
    else showFirst();
    awaitWording(file);
  }

  noteDraftedHovers({ file: path, hovers }: { file: string; hovers: Hover[] }): void {
    const file = this.parts.files.at(path);
    if (!file) return;
    file.draftedHovers = { hovers, text: file.document.getText() };
    file.wording?.end();
  }

  /** What the editor shows of rules that are still undecided stays, so that nothing flickers. */
  showPreview(preview: Preview): void {
    const file = this.parts.files.at(preview.files[0]);
    if (!file) return;
    const { key, diagnostics, coversProject } = preview;
    const merged = (uri: string, shown: Diagnostic[]): Diagnostic[] => {
      const [found, open] = [
        diagnostics.get(uri) ?? [],
        shown.filter((each) => !isDecided(each, preview)),
      ];
      return [...found, ...unmatched(open, found)];
    };
    this.amend(file, preview, (shown) => merged(file.document.uri, shown));
    // What another open file shows may be of an older text, and waits for the final answer.
    const inEditor = new Set(this.parts.files.latestFirst().map(({ document }) => document.uri));
    for (const uri of coversProject ? diagnostics.keys() : [])
      if (!inEditor.has(uri))
        this.parts.diagnostics.updateFile(key, uri, (shown) => merged(uri, shown));
    if (file.diagnosed) awaitWording(file);
  }

  annotate(path: string, annotations: Annotations): void {
    const file = this.parts.files.at(path);
    if (!file) return;
    file.draftedHovers = undefined;
    file.analysed = { ...annotations, text: file.document.getText() };
    file.wording?.end();
    this.onAnnotated();
  }

  /** No more annotations will come. */
  endRound(): void {
    clearTimeout(this.patience);
    this.heldDraft = undefined;
    for (const file of this.parts.files.latestFirst()) file.wording?.end();
  }

  /** Until a project has had an answer, the warnings of a draft are better than none. */
  private showOtherFiles({ key, diagnostics }: Preview, visible: OpenFile): void {
    for (const [uri, found] of diagnostics) {
      const estimates = uri === visible.document.uri ? [] : found.filter(isSevere).map(asEstimate);
      if (estimates.length > 0) this.parts.diagnostics.updateFile(key, uri, () => estimates);
    }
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
