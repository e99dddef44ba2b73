import { createContext } from 'preact';
import type { Place, ReportedViews } from '../../../../server/src/service/views/view-data';
import type { FromPage, ToPage } from '../messages';

/** Where the page gets its data: an editor, or the report around it. */
export interface Host {
  connect(receive: (message: ToPage) => void): void;
  askForDetail(id: string): void;
  /** Absent where there is no editor to show a source in. */
  reveal?: (place: Place, withFixes?: boolean) => void;
}

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

export const Reveal = createContext<Host['reveal']>(undefined);

export function editorHost(): Host {
  const editor = acquireVsCodeApi();
  return {
    connect(receive) {
      window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => receive(data));
      editor.postMessage({ kind: 'ready' });
    },
    askForDetail: (id) => editor.postMessage({ kind: 'detail', id }),
    reveal: (place, withFixes) => editor.postMessage({ kind: 'reveal', place, withFixes }),
  };
}

export function reportHost({ overview, details }: ReportedViews): Host {
  let send: (message: ToPage) => void = () => undefined;
  const failure = `This report draws only its worst loops (${details.length}); --loops asks for more.`;
  return {
    connect(receive) {
      send = receive;
      send({ kind: 'overview', overview });
    },
    askForDetail(id) {
      send({ kind: 'detail', id, detail: details.find((detail) => detail.id === id), failure });
    },
  };
}
