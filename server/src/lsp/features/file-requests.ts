import { askWorker, type Context } from '../context';
import { DEVICES_REQUEST } from '../protocol';

/** Our own requests that name an open file, `{ uri }`, and the worker's handler for each. */
const FILE_REQUESTS = { [DEVICES_REQUEST]: 'devices' } as const;

export function provideFileRequests(context: Context): void {
  for (const [method, name] of Object.entries(FILE_REQUESTS)) {
    context.connection.onRequest(method, ({ uri }: { uri: string }, token) => {
      const file = context.files.get(uri);
      return file ? askWorker(context, file, name, file.path, token) : null;
    });
  }
}
