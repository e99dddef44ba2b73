import type { Progress } from '../analysis/options';
import { nameOf } from '../project/paths';

/** "simulating fir (2 of 5)". */
export function describeProgress({ stage, subject, done, total }: Progress): string {
  return `${stage} ${nameOf(subject)} (${Math.min(done + 1, total)} of ${total})`;
}
