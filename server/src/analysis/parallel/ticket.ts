import type { Job, Simulation } from './job';

/** The cells that two threads share about one job. */
export enum Ticket {
  state,
  /** Counted up by the worker while it runs the job. */
  pulse,
  cells,
}

export enum State {
  open,
  running,
  /** The result has been posted, or the worker has failed and there will be none. */
  finished,
  withdrawn,
}

export interface Offer {
  key: string;
  job: Job;
  ticket: Int32Array;
}

export interface Answer {
  key: string;
  simulation: Simulation;
}
