import * as vscode from 'vscode';

/** The protocol's codes for a request that the user cancelled, or that an edit overtook. */
const ABANDONED = [-32800, -32801];

export function wasAbandoned(error: unknown): boolean {
  const { code = 0 } = error as { code?: number };
  return ABANDONED.includes(code) || error instanceof vscode.CancellationError;
}

/** The server's messages are clauses. */
export function causeOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
