import { InputError } from '../project/errors';
import type { Span } from '../project/source';
import type { Failure } from './analysis';
import { Cancelled } from './options';

/** Confines an error to one file or entry. Cancellation is not a failure, so it is thrown on. */
export function failureOf(error: unknown, span: Span, subject: string): Failure {
  if (error instanceof Cancelled) throw error;
  const cause = error instanceof Error ? error.message : String(error);
  const kind = error instanceof InputError ? '' : 'internal error: ';
  return { span, message: `${subject} was not analysed (${kind}${cause}).` };
}
