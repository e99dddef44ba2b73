/** Input that cannot be used. The message is one line for the user and names the cause. */
export class InputError extends Error {}

/** Node's "ENOENT: no such file or directory, open 'x'" without the code and the path. */
export function systemReason(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
