import {
  LSPErrorCodes,
  ResponseError,
  type CancellationToken,
  type ClientCapabilities,
  type TextDocumentEdit,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { Cancelled, type Progress } from '../analysis/options';
import { withoutLinks } from '../service/markdown';
import type { OpenFile } from './open-files';
import type { Scheduler, SchedulerParts } from './scheduler';
import type { ParamsOf, RequestName, ResultOf } from './worker/messages';

/** What each feature of the server is given. */
export interface Context extends SchedulerParts {
  scheduler: Scheduler;
  /** Empty until the client has introduced itself. */
  capabilities: ClientCapabilities;
}

/**
 * Answers an editor's request from the worker, ahead of the background analysis. The request ends
 * with the protocol's own errors when the editor cancels it or the text changes under it.
 */
export async function askWorker<Name extends RequestName>(
  { worker }: Context,
  file: OpenFile,
  name: Name,
  params: ParamsOf<Name>,
  token: CancellationToken,
  onProgress?: (progress: Progress) => void,
): Promise<ResultOf<Name>> {
  const byClient = new AbortController();
  if (token.isCancellationRequested) byClient.abort();
  token.onCancellationRequested(() => byClient.abort());
  const signal = AbortSignal.any([byClient.signal, file.untilEdited.signal]);
  try {
    return await worker.request(name, params, { signal, onProgress });
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const { RequestCancelled, ContentModified, RequestFailed } = LSPErrorCodes;
    const cancellation = byClient.signal.aborted ? RequestCancelled : ContentModified;
    throw new ResponseError(
      error instanceof Cancelled ? cancellation : RequestFailed,
      withoutLinks(error.message),
    );
  }
}

/** Leaves the versions out for a client that does not know them. */
export function workspaceEdit({ capabilities }: Context, edits: TextDocumentEdit[]): WorkspaceEdit {
  if (capabilities.workspace?.workspaceEdit?.documentChanges) return { documentChanges: edits };
  const byUri = edits.map((edit) => [edit.textDocument.uri, edit.edits as TextEdit[]] as const);
  return { changes: Object.fromEntries(byUri) };
}
