import type { Diagnostic, PublishDiagnosticsParams } from 'vscode-languageserver';

export type DiagnosticsByUri = Map<string, Diagnostic[]>;

/** Merges the findings of projects that share files, and publishes the files that changed. */
export class DiagnosticPublisher {
  private readonly byProject = new Map<string, DiagnosticsByUri>();
  private readonly published = new Map<string, string>();

  constructor(
    private readonly send: (params: PublishDiagnosticsParams) => void,
    private readonly versionOf: (uri: string) => number | undefined,
  ) {}

  /**
   * An open file should be listed even without findings: its editor waits to hear so.
   * The findings of the `replaced` projects go in the same step.
   */
  update(project: string, diagnostics: DiagnosticsByUri, replaced: readonly string[]): void {
    const earlier = [project, ...replaced].flatMap((key) => [
      ...(this.byProject.get(key)?.keys() ?? []),
    ]);
    for (const key of replaced) this.byProject.delete(key);
    this.byProject.set(project, diagnostics);
    this.publish([...diagnostics.keys(), ...earlier]);
  }

  /** Changes one file's findings, and leaves those of the project's other files as they are. */
  updateFile(project: string, uri: string, change: (shown: Diagnostic[]) => Diagnostic[]): void {
    const diagnostics: DiagnosticsByUri = this.byProject.get(project) ?? new Map();
    diagnostics.set(uri, change(diagnostics.get(uri) ?? []));
    this.byProject.set(project, diagnostics);
    this.publish([uri]);
  }

  /** Withdraws the findings of every other project. */
  retain(projects: ReadonlySet<string>): void {
    for (const [project, diagnostics] of this.byProject) {
      if (projects.has(project)) continue;
      this.byProject.delete(project);
      this.publish([...diagnostics.keys()]);
    }
  }

  /** A file that is opened again is told its findings again. */
  forget(uri: string): void {
    this.published.delete(uri);
  }

  has(project: string): boolean {
    return this.byProject.has(project);
  }

  of(uri: string): Diagnostic[] {
    const all = [...this.byProject.values()].flatMap((diagnostics) => diagnostics.get(uri) ?? []);
    const distinct = all.map((diagnostic) => {
      const { code, range, message } = diagnostic;
      return [JSON.stringify([code, range, message]), diagnostic] as const;
    });
    return [...new Map(distinct).values()];
  }

  private publish(uris: string[]): void {
    for (const uri of new Set(uris)) {
      const params = { uri, version: this.versionOf(uri), diagnostics: this.of(uri) };
      const serialised = JSON.stringify(params);
      if (this.published.get(uri) === serialised) continue;
      this.published.set(uri, serialised);
      this.send(params);
    }
  }
}
