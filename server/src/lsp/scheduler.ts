import type { Connection } from 'vscode-languageserver';
import { Cancelled } from '../analysis/options';
import type { DiagnosticPublisher } from './diagnostic-publisher';
import { failedResult } from './failure';
import type { OpenFiles } from './open-files';
import { ProgressIndicator } from './progress-indicator';
import { Results } from './results';
import { uriOfPath } from './uris';
import type { JobOptions, WorkerHost } from './worker-host';
import type { Interim } from './worker/check-project';
import type { Change } from './worker/messages';

/** Joins the edits of one paste or refactoring. Keys come further apart, and cancelling is cheap. */
const DEBOUNCE_MILLISECONDS = 10;

export interface SchedulerParts {
  connection: Connection;
  files: OpenFiles;
  worker: WorkerHost;
  diagnostics: DiagnosticPublisher;
}

/**
 * After each change, runs one round: the projects of the open files, the visible one first, and
 * then the workspace's other projects. A change aborts the round, and an aborted round publishes
 * nothing more, so results never describe an older text.
 */
export class Scheduler {
  folders: string[] = [];
  readonly results: Results;
  private round = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private unchecked = new Set<string>();
  private waiting: (() => void)[] = [];

  constructor(private readonly parts: SchedulerParts) {
    this.results = new Results(parts);
  }

  change(change: Change): void {
    this.parts.worker.notify(change);
    this.restart();
  }

  restart(): void {
    this.stop();
    this.round = new AbortController();
    this.unchecked = new Set(this.parts.files.latestFirst().map(({ path }) => path));
    this.timer = setTimeout(() => void this.runRound(this.round.signal), DEBOUNCE_MILLISECONDS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.round.abort();
  }

  /** Resolves once the diagnostics of an open file describe its present text. */
  async checked(path: string): Promise<void> {
    while (this.unchecked.has(path)) await new Promise<void>((wake) => this.waiting.push(wake));
  }

  private async runRound(roundSignal: AbortSignal): Promise<void> {
    const byUser = new AbortController();
    const signal = AbortSignal.any([roundSignal, byUser.signal]);
    const progress = new ProgressIndicator(this.parts.connection, () => byUser.abort());
    this.results.beginRound();
    try {
      await this.checkAll({ signal, background: true, onProgress: (at) => progress.report(at) });
    } catch (error) {
      if (!(error instanceof Cancelled)) this.parts.connection.console.error(String(error));
    } finally {
      progress.end();
      this.results.endRound();
      if (!roundSignal.aborted) this.markChecked(this.unchecked);
    }
  }

  private async checkAll(job: JobOptions): Promise<void> {
    const { worker, diagnostics } = this.parts;
    const keys = new Set<string>();
    for (let file = this.nextOpenFile(); file !== undefined; file = this.nextOpenFile()) {
      await this.checkProject(file, job, keys);
    }
    for (const folder of this.folders) {
      for (const file of await this.representativeFiles(folder, job)) {
        await this.checkProject(file, job, keys);
      }
    }
    await worker.request('retain', [...keys], job);
    diagnostics.retain(keys);
  }

  private nextOpenFile(): string | undefined {
    return this.parts.files.latestFirst().find(({ path }) => this.unchecked.has(path))?.path;
  }

  /** A project that cannot be read is reported when one of its files is open. */
  private representativeFiles(folder: string, job: JobOptions): Promise<string[]> {
    return this.parts.worker.request('representativeFiles', folder, job).catch((error: Error) => {
      if (error instanceof Cancelled) throw error;
      return [];
    });
  }

  /** Adds the project to `keys`, those of this round. */
  private async checkProject(file: string, job: JobOptions, keys: Set<string>): Promise<void> {
    const { worker, connection } = this.parts;
    const onInterim = (interim: Interim): void => {
      if (job.signal?.aborted) return;
      if (interim.kind === 'draft') return this.results.showDraft(interim);
      if (interim.kind === 'drafted hovers') return this.results.noteDraftedHovers(interim);
      if (interim.kind === 'preview') return this.results.showPreview(interim);
      if (interim.kind === 'annotations')
        return this.results.annotate(interim.file, interim.annotations);
      keys.add(interim.key);
      this.results.showFindings(interim, keys);
      this.markChecked([file, ...interim.files]);
    };
    const params = { file, openFiles: [...this.unchecked] };
    await worker.request('checkProject', params, { ...job, onInterim }).catch((error: Error) => {
      if (error instanceof Cancelled) throw error;
      connection.console.warn(`${file}: ${error.message}`);
      const failed = failedResult(file, error.message, (path) => this.uriOf(path));
      onInterim({ kind: 'findings', ...failed });
      onInterim({ kind: 'annotations', file, annotations: { hovers: [], hints: [] } });
    });
    if (job.signal?.aborted) throw new Cancelled();
  }

  private markChecked(paths: Iterable<string>): void {
    for (const path of paths) this.unchecked.delete(path);
    for (const wake of this.waiting.splice(0)) wake();
  }

  private uriOf(path: string): string {
    return this.parts.files.at(path)?.document.uri ?? uriOfPath(path);
  }
}
