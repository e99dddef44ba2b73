import { Worker } from 'node:worker_threads';
import { Cancelled, type Progress } from '../analysis/options';
import type { Interim } from './worker/check-project';
import type {
  Change,
  ParamsOf,
  RequestName,
  ResultOf,
  WorkerData,
  WorkerMessage,
  WorkerRequest,
} from './worker/messages';

/** Several times the longest stretch in which a healthy analysis ignores the cancel flag. */
const STUCK_MILLISECONDS = 10_000;
/** A runaway analysis then costs the worker, and not the machine. */
const HEAP_LIMIT_MB = 2048;
/** Syntax is walked by recursion, and generated sources nest deeply. */
const STACK_LIMIT_MB = 16;

export interface WorkerOptions {
  start: (data: WorkerData) => Worker;
  stuckMilliseconds: number;
}

export function workerOptions(script: URL): WorkerOptions {
  return {
    stuckMilliseconds: STUCK_MILLISECONDS,
    start(workerData) {
      const resourceLimits = { maxOldGenerationSizeMb: HEAP_LIMIT_MB, stackSizeMb: STACK_LIMIT_MB };
      const worker = new Worker(script, { workerData, resourceLimits, stdout: true });
      // Standard output carries the protocol.
      worker.stdout.on('data', (text: Buffer) => process.stderr.write(text));
      return worker;
    },
  };
}

export interface JobOptions {
  signal?: AbortSignal;
  /** Gives way to any other job, and starts again afterwards from the worker's caches. */
  background?: boolean;
  onProgress?: (progress: Progress) => void;
  onInterim?: (interim: Interim) => void;
}

interface Job extends JobOptions {
  name: RequestName;
  params: unknown;
  outlivedAWorker: boolean;
  resolve: (value: unknown) => void;
  reject: (error: Error) => void;
}

/** Runs requests in the worker, one at a time, and replaces a worker that is dead or stuck. */
export class WorkerHost {
  private worker: Worker | undefined;
  private readonly cancelFlag = new Int32Array(new SharedArrayBuffer(4));
  private queue: Job[] = [];
  private running: Job | undefined;
  private stuckTimer: NodeJS.Timeout | undefined;
  private unsent: Change[] = [];
  /** What a new worker must be told: the last edit of each open file. */
  private readonly buffers = new Map<string, Change>();

  constructor(
    private readonly options: WorkerOptions,
    private readonly log: (message: string) => void,
  ) {}

  /** Takes effect before the next request. */
  notify(change: Change): void {
    if (change.kind === 'edited') this.buffers.set(change.path, change);
    if (change.kind === 'closed') this.buffers.delete(change.path);
    const repeats = ({ kind, path }: Change): boolean =>
      kind === change.kind && path === change.path;
    this.unsent = [...this.unsent.filter((earlier) => !repeats(earlier)), change];
  }

  /** Rejects with Cancelled as soon as `signal` aborts. */
  request<Name extends RequestName>(
    name: Name,
    params: ParamsOf<Name>,
    options: JobOptions = {},
  ): Promise<ResultOf<Name>> {
    const { signal } = options;
    if (signal?.aborted) return Promise.reject(new Cancelled());
    const { promise, ...settle } = deferred();
    const job: Job = { ...options, ...settle, name, params, outlivedAWorker: false };
    const abort = (): void => this.abort(job);
    signal?.addEventListener('abort', abort);
    this.queue.push(job);
    if (this.running?.background && !job.background) this.interrupt();
    this.startNext();
    const settled = promise.finally(() => signal?.removeEventListener('abort', abort));
    return settled as Promise<ResultOf<Name>>;
  }

  dispose(): void {
    for (const job of [this.running, ...this.queue]) job?.reject(new Cancelled());
    this.queue = [];
    this.discardWorker();
    this.finishRunning();
  }

  private abort(job: Job): void {
    this.queue = this.queue.filter((queued) => queued !== job);
    if (this.running === job) this.interrupt();
    job.reject(new Cancelled());
  }

  private interrupt(): void {
    Atomics.store(this.cancelFlag, 0, 1);
    this.stuckTimer ??= setTimeout(
      () => this.replaceWorker('it did not answer'),
      this.options.stuckMilliseconds,
    );
  }

  private startNext(): void {
    if (this.running) return;
    const job = this.queue.find(({ background }) => !background) ?? this.queue.at(0);
    if (!job) return;
    this.queue = this.queue.filter((queued) => queued !== job);
    this.running = job;
    this.worker ??= this.startWorker();
    Atomics.store(this.cancelFlag, 0, 0);
    const request: WorkerRequest = { name: job.name, params: job.params, changes: this.unsent };
    this.unsent = [];
    this.worker.postMessage(request);
  }

  private startWorker(): Worker {
    const worker = this.options.start({ cancelFlag: this.cancelFlag });
    const lost = (cause: string): void => {
      if (this.worker === worker) this.replaceWorker(cause);
    };
    worker.on('message', (message: WorkerMessage) => {
      if (this.worker === worker) this.receive(message);
    });
    worker.on('error', (error) => lost(error.message));
    worker.on('exit', (code) => lost(`it exited with status ${code}`));
    this.unsent = [...this.buffers.values()];
    return worker;
  }

  private receive(message: WorkerMessage): void {
    if (message.kind === 'progress') return this.running?.onProgress?.(message.progress);
    if (message.kind === 'interim') return this.running?.onInterim?.(message.interim);
    const job = this.finishRunning();
    if (message.kind === 'result') job?.resolve(message.value);
    if (message.kind === 'cancelled') this.retry(job);
    if (message.kind === 'failure') job?.reject(new Error(message.message));
    if (message.kind === 'failure' && message.stack) this.log(message.stack);
    this.startNext();
  }

  /** The running job gets one more try: it may be the cause, or only a bystander. */
  private replaceWorker(cause: string): void {
    const message = `the analysis stopped because ${cause}`;
    this.log(`Restarting the worker: ${message}`);
    this.discardWorker();
    const job = this.finishRunning();
    if (job?.outlivedAWorker) job.reject(new Error(message));
    else if (job) this.retry(Object.assign(job, { outlivedAWorker: true }));
    this.startNext();
  }

  private retry(job: Job | undefined): void {
    if (job && !job.signal?.aborted) this.queue.unshift(job);
  }

  private finishRunning(): Job | undefined {
    const job = this.running;
    clearTimeout(this.stuckTimer);
    this.stuckTimer = undefined;
    this.running = undefined;
    return job;
  }

  private discardWorker(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}

function deferred(): Pick<Job, 'resolve' | 'reject'> & { promise: Promise<unknown> } {
  let resolve: Job['resolve'] = () => undefined;
  let reject: Job['reject'] = () => undefined;
  const promise = new Promise((...settlers) => ([resolve, reject] = settlers));
  return { promise, resolve, reject };
}
