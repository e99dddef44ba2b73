import type { Request } from '../request';

/** Holds the queue and picks whose command goes next. It cannot make an illegal schedule. */
export interface Scheduler {
  hasRoom(isWrite: boolean): boolean;
  add(request: Request): void;
  /**
   * The request whose next command should issue first. Arrivals are known up to `horizon`: the
   * controller asks again rather than issue anything later, so nothing later may be settled here.
   */
  choose(horizon: number): Request | undefined;
  /** The request has left the queue if it has no bursts left. */
  issued(request: Request, command: number): void;
  /** Refresh has closed every row. */
  rowsClosed(): void;
}
