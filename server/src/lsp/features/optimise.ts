import { CancellationTokenSource } from 'vscode-languageserver';
import { askWorker, type Context } from '../context';
import { ProgressIndicator } from '../progress-indicator';
import { OPTIMISE_REQUEST } from '../protocol';

/** The search may take a while, so it shows progress and can be cancelled. */
export function provideOptimisation(context: Context): void {
  const { connection, files } = context;
  connection.onRequest(OPTIMISE_REQUEST, async ({ uri }: { uri: string }, token) => {
    const file = files.get(uri);
    if (!file) return null;
    const cancellation = new CancellationTokenSource();
    token.onCancellationRequested(() => cancellation.cancel());
    const progress = new ProgressIndicator(connection, () => cancellation.cancel());
    try {
      return await askWorker(context, file, 'optimiseLayout', file.path, cancellation.token, (at) =>
        progress.report(at),
      );
    } finally {
      progress.end();
    }
  });
}
