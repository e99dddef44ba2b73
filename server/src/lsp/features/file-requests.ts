import { askWorker, type Context } from '../context';
import {
  DEVICES_REQUEST,
  ESTIMATES_REQUEST,
  FIT_REQUEST,
  LOOP_DETAIL_REQUEST,
  OVERVIEW_REQUEST,
  POLICIES_REQUEST,
  TIME_LOOP_REQUEST,
} from '../protocol';

/** Our own requests that name an open file, `{ uri }`, and the worker's handler for each. */
const FILE_REQUESTS = {
  [DEVICES_REQUEST]: 'devices',
  [OVERVIEW_REQUEST]: 'overview',
  [ESTIMATES_REQUEST]: 'estimates',
  [FIT_REQUEST]: 'fit',
} as const;

/** Those that name a line too, `{ uri, line }`. */
const LINE_REQUESTS = {
  [TIME_LOOP_REQUEST]: 'timeLoop',
  [POLICIES_REQUEST]: 'comparePolicies',
} as const;

export function provideFileRequests(context: Context): void {
  const { connection, files } = context;
  for (const [method, name] of Object.entries(FILE_REQUESTS)) {
    connection.onRequest(method, ({ uri }: { uri: string }, token) => {
      const file = files.get(uri);
      return file ? askWorker(context, file, name, file.path, token) : null;
    });
  }
  connection.onRequest(LOOP_DETAIL_REQUEST, ({ uri, id }: { uri: string; id: string }, token) => {
    const file = files.get(uri);
    return file ? askWorker(context, file, 'loopDetail', { file: file.path, id }, token) : null;
  });
  for (const [method, name] of Object.entries(LINE_REQUESTS)) {
    connection.onRequest(method, ({ uri, line }: { uri: string; line: number }, token) => {
      const file = files.get(uri);
      return file ? askWorker(context, file, name, { file: file.path, line }, token) : null;
    });
  }
}
