/** What the server adds to the Language Server Protocol. The VS Code client imports this too. */

import type { TextEdit } from 'vscode-languageserver-types';

export const LINKER_LANGUAGE = 'ti-linker';
export const DIAGNOSTIC_SOURCE = 'stallscope';

/** Server to client, with a `FileStatus`, after each check of an open file's project. */
export const STATUS_NOTIFICATION = 'stallscope/status';

/** Client to server, with a `{ uri }`; the answer is a `DeviceChoice[]`. */
export const DEVICES_REQUEST = 'stallscope/devices';

/** Client to server, with a `{ uri }`: the user looks at this file, so its project goes first. */
export const FOCUS_NOTIFICATION = 'stallscope/focus';

/** Client to server, with a `{ uri }`; the answer is a `ProposedLayout` for that file's project. */
export const OPTIMISE_REQUEST = 'stallscope/optimiseLayout';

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
