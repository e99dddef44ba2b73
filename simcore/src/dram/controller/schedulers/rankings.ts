import { MAX_THREADS, type Request, type RequestQueue } from '../request';
import type { Ranking } from './first-ready';

/** The oldest ready read or write, else activate, else precharge. */
export class RowHitsFirst implements Ranking {
  priority(_request: Request, kind: number): number {
    return kind;
  }
}

/** PAR-BS (Mutlu and Moscibroda): the marked batch, then row hits, then the shortest thread. */
export class BatchRanking implements Ranking {
  /** Requests up to this sequence number belong to the batch. */
  private lastMarked = -1;
  private marked = 0;
  private readonly threadRanks = new Int32Array(MAX_THREADS);
  private readonly maxLoads = new Int32Array(MAX_THREADS);
  private readonly totalLoads = new Int32Array(MAX_THREADS);
  private readonly bankLoads = new Int32Array(MAX_THREADS);

  priority(request: Request, kind: number): number {
    const unmarked = request.sequence > this.lastMarked ? 2 : 0;
    return (unmarked + (kind === 0 ? 0 : 1)) * MAX_THREADS + this.threadRanks[request.thread];
  }

  finished(request: Request): void {
    if (!request.isWrite && request.sequence <= this.lastMarked) this.marked--;
  }

  /** Only reads are counted: writes wait for a drain, and would hold a batch open. */
  update(queues: readonly RequestQueue[]): boolean {
    if (this.marked > 0) return false;
    this.maxLoads.fill(0);
    this.totalLoads.fill(0);
    for (const { first } of queues) if (first !== undefined && !first.isWrite) this.mark(first);
    if (this.marked === 0) return false;
    const { maxLoads, totalLoads } = this;
    const active = threadsWhere((thread) => totalLoads[thread] > 0);
    active.sort((a, b) => maxLoads[a] - maxLoads[b] || totalLoads[a] - totalLoads[b]);
    this.threadRanks.fill(0);
    active.forEach((thread, rank) => (this.threadRanks[thread] = rank));
    return true;
  }

  private mark(first: Request): void {
    this.bankLoads.fill(0);
    for (let request: Request | undefined = first; request !== undefined; request = request.next) {
      const { thread, sequence } = request;
      this.maxLoads[thread] = Math.max(this.maxLoads[thread], ++this.bankLoads[thread]);
      this.totalLoads[thread]++;
      this.lastMarked = Math.max(this.lastMarked, sequence);
      this.marked++;
    }
  }
}

/** Shorter than the million cycles of the TCM paper, so that one loop spans several. */
const QUANTUM_CLOCKS = 10_000;
const SHUFFLE_CLOCKS = 800;
/** The lightest threads, up to this share of all requests, are served first. */
const LIGHT_SHARE = 1 / 6;

/** TCM (Kim et al.): light threads first, heavy ones in rotation; then row hits. */
export class ClusterRanking implements Ranking {
  private readonly requests = new Float64Array(MAX_THREADS);
  private readonly threadRanks = new Int32Array(MAX_THREADS);
  private light: number[] = [];
  private heavy: number[] = [];
  private nextQuantum = QUANTUM_CLOCKS;
  private nextShuffle = SHUFFLE_CLOCKS;

  priority(request: Request, kind: number): number {
    return this.threadRanks[request.thread] * 3 + kind;
  }

  added(request: Request): void {
    this.requests[request.thread]++;
  }

  update(_queues: readonly RequestQueue[], now: number): boolean {
    if (now < this.nextShuffle) return false;
    this.nextShuffle = now + SHUFFLE_CLOCKS;
    if (now >= this.nextQuantum) this.cluster(now);
    else this.heavy.push(...this.heavy.splice(0, 1));
    // A thread that made no request in the last quantum is the lightest of all.
    this.threadRanks.fill(0);
    [...this.light, ...this.heavy].forEach((thread, i) => (this.threadRanks[thread] = i + 1));
    return true;
  }

  private cluster(now: number): void {
    const { requests } = this;
    const active = threadsWhere((thread) => requests[thread] > 0);
    active.sort((a, b) => requests[a] - requests[b]);
    let budget = LIGHT_SHARE * requests.reduce((sum, count) => sum + count, 0);
    this.light = active.filter((thread) => (budget -= requests[thread]) >= 0);
    this.heavy = active.slice(this.light.length);
    requests.fill(0);
    this.nextQuantum = now + QUANTUM_CLOCKS;
  }
}

function threadsWhere(test: (thread: number) => boolean): number[] {
  const threads: number[] = [];
  for (let thread = 0; thread < MAX_THREADS; thread++) if (test(thread)) threads.push(thread);
  return threads;
}
