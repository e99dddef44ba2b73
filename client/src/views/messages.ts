import type { LoopDetail, Overview, Place } from '../../../server/src/service/views/view-data';

export type Tab = 'memory' | 'cache' | 'hot spots' | 'measured';

/** The editor's cursor. `word` is the name under it, with the dots of a section's name. */
export interface Cursor {
  file: string;
  line: number;
  word?: string;
}

export type ToPage =
  | { kind: 'overview'; overview: Overview }
  /** Why there is no overview. */
  | { kind: 'notice'; text: string }
  | { kind: 'detail'; id: string; detail?: LoopDetail; failure?: string }
  | { kind: 'cursor'; cursor: Cursor }
  | { kind: 'show'; tab: Tab };

export type FromPage =
  | { kind: 'ready' }
  | { kind: 'detail'; id: string }
  | { kind: 'reveal'; place: Place; withFixes?: boolean };
