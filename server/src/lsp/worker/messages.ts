import type { Progress } from '../../analysis/options';
import type { Interim } from './check-project';
import type { REQUESTS } from './requests';

type Requests = typeof REQUESTS;
export type RequestName = keyof Requests;
export type ParamsOf<Name extends RequestName> = Parameters<Requests[Name]>[1];
export type ResultOf<Name extends RequestName> = Awaited<ReturnType<Requests[Name]>>;

export interface EditorBuffer {
  uri: string;
  version: number;
  text: string;
}

export type Change =
  | { kind: 'edited'; path: string; buffer: EditorBuffer }
  | { kind: 'closed'; path: string }
  /** A saved file has other content. */
  | { kind: 'saved'; path: string }
  /** A file or folder appeared or went; without a path, anything on disk may be different. */
  | { kind: 'moved'; path?: string };

/** Changes travel with requests, so the files never change under a running one. */
export interface WorkerRequest {
  changes: Change[];
  name: RequestName;
  params: unknown;
}

export type WorkerMessage =
  | { kind: 'progress'; progress: Progress }
  | { kind: 'interim'; interim: Interim }
  | { kind: 'result'; value: unknown }
  | { kind: 'cancelled' }
  /** `stack` is absent where the input is at fault, and not the program. */
  | { kind: 'failure'; message: string; stack?: string };

export interface WorkerData {
  /** One shared cell, non-zero while the running request should stop. */
  cancelFlag: Int32Array;
}
