import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import {
  createConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { serve } from '../../server/src/lsp/server';
import { workerOptions, type WorkerOptions } from '../../server/src/lsp/worker-host';
import { REPOSITORY } from '../scratch-project';
import type { ServerStreams } from './test-editor';

export const REAL_WORKER = workerOptions(pathToFileURL(join(REPOSITORY, 'dist/worker.js')));

/** Serves in this process, where a test can reach the workers. */
export function serveInProcess(options: WorkerOptions): ServerStreams {
  const [stdin, stdout] = [new PassThrough(), new PassThrough()];
  serve(createConnection(new StreamMessageReader(stdin), new StreamMessageWriter(stdout)), options);
  return { stdin, stdout };
}
