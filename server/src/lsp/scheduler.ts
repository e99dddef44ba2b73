import type { Connection } from 'vscode-languageserver';
import { Cancelled } from '../analysis/options';
import type { DiagnosticPublisher } from './diagnostic-publisher';
import { failedResult } from './failure';
import type { OpenFiles } from './open-files';
import { ProgressIndicator } from './progress-indicator';
import { STATUS_NOTIFICATION, type FileStatus } from './protocol';
import { uriOfPath } from './uris';
import type { JobOptions, WorkerHost } from './worker-host';
import type { ProjectResult } from './worker/check-project';
import type { Change } from './worker/messages';

/** Joins the edits of one paste or refactoring. Cancelling is cheap, so it can be this short. */
const DEBOUNCE_MILLISECONDS = 50;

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
  /** Called when open files have new annotations. */
  onAnnotated: () => void = () => undefined;
  private round = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private unchecked = new Set<string>();
  private waiting: (() => void)[] = [];

  constructor(private readonly parts: SchedulerParts) {}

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
    try {
      await this.checkAll({ signal, background: true, onProgress: (at) => progress.report(at) });
    } catch (error) {
      if (!(error instanceof Cancelled)) this.parts.connection.console.error(String(error));
    } finally {
      progress.end();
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
    const { worker, diagnostics, connection } = this.parts;
    const result = await worker
      .request('checkProject', { file, openFiles: [...this.unchecked] }, job)
      .catch((error: Error) => {
        if (error instanceof Cancelled) throw error;
        connection.console.warn(`${file}: ${error.message}`);
        return failedResult(file, error.message, (path) => this.uriOf(path));
      });
    if (job.signal?.aborted) throw new Cancelled();
    keys.add(result.key);
    const replaced = this.formerProjects(result).filter((key) => !keys.has(key));
    this.annotate(result);
    diagnostics.update(result.key, result.diagnostics, replaced);
    this.markChecked([file, ...result.annotations.keys()]);
  }

  /** An edit can turn a project into another, as when it adds a file or breaks the settings. */
  private formerProjects({ annotations }: ProjectResult): string[] {
    const files = this.parts.files.latestFirst().filter(({ path }) => annotations.has(path));
    return files.flatMap(({ analysed }) => analysed?.project ?? []);
  }

  private annotate({ key, annotations, status }: ProjectResult): void {
    for (const file of this.parts.files.latestFirst()) {
      const found = annotations.get(file.path);
      if (!found) continue;
      file.analysed = { ...found, text: file.document.getText(), project: key };
      const fileStatus: FileStatus = { uri: file.document.uri, status };
      void this.parts.connection.sendNotification(STATUS_NOTIFICATION, fileStatus);
    }
    if (annotations.size > 0) this.onAnnotated();
  }

  private markChecked(paths: Iterable<string>): void {
    for (const path of paths) this.unchecked.delete(path);
    for (const wake of this.waiting.splice(0)) wake();
  }

  private uriOf(path: string): string {
    const open = this.parts.files.latestFirst().find((file) => file.path === path);
    return open?.document.uri ?? uriOfPath(path);
  }
}
