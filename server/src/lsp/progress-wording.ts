import type { Progress } from '../analysis/options';
import { nameOf } from '../project/paths';
import { withoutLinks } from '../service/markdown';

/** "simulating fir (2 of 5)". */
export function describeProgress({ stage, subject, done, total }: Progress): string {
  return `${stage} ${withoutLinks(nameOf(subject))} (${Math.min(done + 1, total)} of ${total})`;
}
