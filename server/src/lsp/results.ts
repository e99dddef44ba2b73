import type { Diagnostic } from 'vscode-languageserver';
import { carried } from './carried-diagnostics';
import type { OpenFile } from './open-files';
import { STATUS_NOTIFICATION, type FileStatus } from './protocol';
import type { SchedulerParts } from './scheduler';
import type { Annotations, Preview, ProjectFindings } from './worker/check-project';

/** Wording hovers takes a fraction of this. Should the worker die at it, the old ones will do. */
const MAX_WORDING_MILLISECONDS = 2000;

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
    for (const file of files) this.noteDiagnosed(file, found);
    const replaced = former.filter((key) => !kept.has(key));
    this.parts.diagnostics.update(found.key, found.diagnostics, replaced);
  }

  /** What the editor shows of rules that are still undecided stays, so that nothing flickers. */
  showPreview(preview: Preview): void {
    const file = this.parts.files.at(preview.files[0]);
    if (!file) return;
    const { document, diagnosed } = file;
    const found = preview.diagnostics.get(document.uri) ?? [];
    // An empty list would tell a file that has had no answer yet that all is well.
    if (diagnosed ? diagnosed.project !== preview.key : found.length === 0) return;
    const isOpen = (shown: Diagnostic): boolean =>
      !preview.decided.includes(String(shown.code)) && !found.some((it) => areRivals(it, shown));
    this.noteDiagnosed(file, preview);
    this.parts.diagnostics.updateFile(preview.key, document.uri, (shown) => {
      const kept = carried(shown, diagnosed?.text ?? document.getText(), document).filter(isOpen);
      return [...found, ...kept].sort(byPlace);
    });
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

  private noteDiagnosed(file: OpenFile, { key, status }: ProjectFindings): void {
    file.diagnosed = { project: key, text: file.document.getText() };
    file.wording?.end();
    file.wording = wait();
    const fileStatus: FileStatus = { uri: file.document.uri, status };
    void this.parts.connection.sendNotification(STATUS_NOTIFICATION, fileStatus);
  }
}

function wait(): OpenFile['wording'] {
  let end = (): void => undefined;
  const done = new Promise<void>((resolve) => {
    end = resolve;
    setTimeout(resolve, MAX_WORDING_MILLISECONDS).unref();
  });
  return { done, end };
}

function areRivals(first: Diagnostic, second: Diagnostic): boolean {
  return first.code === second.code && first.range.start.line === second.range.start.line;
}

function byPlace({ range: { start: a } }: Diagnostic, { range: { start: b } }: Diagnostic): number {
  return a.line - b.line || a.character - b.character;
}
