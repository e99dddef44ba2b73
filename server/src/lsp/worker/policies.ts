import { InputError } from '../../project/errors';
import { loopAt, placeOfLoop } from '../../service/dram/loop-requests';
import { compareForLoop, comparisonMarkdown } from '../../service/dram/policies';
import { md } from '../../service/markdown';
import type { Session } from './session';

/** A Markdown page for the loop at a line, which counts from 1; or a sentence on why there is none. */
export async function comparePolicies(
  session: Session,
  { file, line }: { file: string; line: number },
): Promise<string> {
  const { analysis } = await session.check(file);
  const loop = loopAt(analysis, (other) => other === file, line);
  if (!loop) return 'Put the cursor in a loop to compare DRAM policies on its requests.';
  try {
    const comparison = await compareForLoop(analysis, loop, 'core', session.options);
    return comparisonMarkdown(placeOfLoop(analysis, loop), comparison).markdown;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return md`There is nothing to compare: ${error.message}.`.markdown;
  }
}
