/** What the server adds to the Language Server Protocol. The VS Code client imports this too. */

import type { TextEdit } from 'vscode-languageserver-types';
import type { Overview } from '../service/views/view-data';

export const LINKER_LANGUAGE = 'ti-linker';
export const DIAGNOSTIC_SOURCE = 'stallscope';

/** Server to client, with a `FileStatus`, after each check of an open file's project. */
export const STATUS_NOTIFICATION = 'stallscope/status';

/** Client to server, with a `{ uri }`; answered once the file's diagnostics are final for its text. */
export const SETTLED_REQUEST = 'stallscope/settled';

/** Client to server, with a `{ uri }`; the answer is a `DeviceChoice[]`. */
export const DEVICES_REQUEST = 'stallscope/devices';

/** Client to server, with a `{ uri }`: the user looks at this file, so its project goes first. */
export const FOCUS_NOTIFICATION = 'stallscope/focus';

/** Client to server, with a `{ uri }`; the answer is a `ProposedLayout` for that file's project. */
export const OPTIMISE_REQUEST = 'stallscope/optimiseLayout';

/** Client to server, with a `{ uri }`; the answer is a `ProjectViews`. */
export const OVERVIEW_REQUEST = 'stallscope/overview';

/** Client to server, with a `{ uri, id }` of a hot spot; the answer is a `LoopDetail`. */
export const LOOP_DETAIL_REQUEST = 'stallscope/loopDetail';

/** Client to server, with a `{ uri }`; the answer is the project's estimates as CSV. */
export const ESTIMATES_REQUEST = 'stallscope/estimates';

/** Client to server, with a `{ uri }`; the answer is a `Fit` to the project's measurements. */
export const FIT_REQUEST = 'stallscope/fitTimings';

/** Client to server, with a `{ uri, line }`; the answer is the `TextEdit[]` that time that loop. */
export const TIME_LOOP_REQUEST = 'stallscope/timeLoop';

/** Client to server, with a `{ uri, line }`; the answer is Markdown that compares DRAM policies on that loop. */
export const POLICIES_REQUEST = 'stallscope/comparePolicies';

export interface ProjectViews {
  /** The folder to which the files of the views are relative. */
  rootUri: string;
  overview: Overview;
}

export interface ProposedLayout {
  summary: string;
  steps: string[];
  diff: string;
  /** Empty where no better layout was found. `text` is what the edits apply to. */
  files: { uri: string; text: string; edits: TextEdit[] }[];
}

export interface FileStatus {
  uri: string;
  status: ProjectStatus;
}

export interface ProjectStatus {
  /** Where stallscope.json is, or would be. */
  settingsUri: string;
  /** Absent where no device is known. `guess` says why it is only a guess. */
  device?: { id: string; guess?: string };
  addresses: 'map' | 'stale map' | 'predicted';
  /** Nothing suggests a TI device, so the code is left alone until the user picks one. */
  foreign?: boolean;
  /** Why there are no results. */
  failure?: string;
}

export interface DeviceChoice {
  id: string;
  description: string;
}
