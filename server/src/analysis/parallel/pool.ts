import { availableParallelism } from 'node:os';
import {
  MessageChannel,
  receiveMessageOnPort,
  Worker,
  type MessagePort,
} from 'node:worker_threads';
import type { Job, Simulation } from './job';
import { State, Ticket, type Answer, type Offer } from './ticket';

/** Each costs memory and compiles the simulator anew, and few projects have more long entries. */
const MAX_WORKERS = 3;
const WAIT_MILLISECONDS = 20;
/** A worker that has shown no sign of life for this many waits is taken for dead. */
const MAX_SILENT_WAITS = 250;

/**
 * Threads that simulate entries ahead of the analysis, which stays synchronous. They start on first
 * use. A job that no thread has begun, or that one fails, falls back to the caller.
 */
export class SimulationPool {
  private readonly workers: { worker: Worker; answers: MessagePort }[] = [];
  private readonly tickets = new Map<string, Int32Array>();
  private readonly answered = new Map<string, Simulation>();

  /** `script` is the bundle of `worker.ts`. */
  constructor(
    private readonly script: URL,
    private readonly size = Math.min(availableParallelism() - 1, MAX_WORKERS),
  ) {}

  offer(key: string, job: Job): void {
    if (this.size < 1 || this.tickets.has(key)) return;
    const ticket = new Int32Array(
      new SharedArrayBuffer(Ticket.cells * Int32Array.BYTES_PER_ELEMENT),
    );
    const { worker } = (this.workers[this.tickets.size % this.size] ??= this.startWorker());
    this.tickets.set(key, ticket);
    worker.postMessage({ key, job, ticket } satisfies Offer);
  }

  /** Waits for the job if a thread has begun it. `poll` may throw to give up. */
  take(key: string, poll: () => void): Simulation | undefined {
    const ticket = this.tickets.get(key);
    if (!ticket) return undefined;
    Atomics.compareExchange(ticket, Ticket.state, State.open, State.withdrawn);
    for (let silent = 0; silent < MAX_SILENT_WAITS;) {
      const pulse = Atomics.load(ticket, Ticket.pulse);
      if (Atomics.wait(ticket, Ticket.state, State.running, WAIT_MILLISECONDS) !== 'timed-out')
        break;
      poll();
      silent = pulse === Atomics.load(ticket, Ticket.pulse) ? silent + 1 : 0;
    }
    this.collectAnswers();
    return this.answered.get(key);
  }

  /** Stops the jobs under way and forgets all. */
  withdrawAll(): void {
    for (const ticket of this.tickets.values())
      Atomics.store(ticket, Ticket.state, State.withdrawn);
    this.collectAnswers();
    this.tickets.clear();
    this.answered.clear();
  }

  private collectAnswers(): void {
    for (const { answers } of this.workers) {
      for (let next = receiveMessageOnPort(answers); next; next = receiveMessageOnPort(answers)) {
        const { key, simulation } = next.message as Answer;
        this.answered.set(key, simulation);
      }
    }
  }

  private startWorker(): { worker: Worker; answers: MessagePort } {
    const { port1: answers, port2: theirs } = new MessageChannel();
    const worker = new Worker(this.script, { workerData: theirs, transferList: [theirs] });
    // Its jobs stay open, so the caller runs them.
    worker.on('error', () => undefined);
    worker.unref();
    return { worker, answers };
  }
}
