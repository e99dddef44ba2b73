import { buildReport } from '../../server/src/service/build-report';
import type { Report } from '../../server/src/service/report';
import { checkSource, type TestOptions } from '../support/project';

/** The report on one C file under the source schedule, where counts can be worked out by hand. */
export async function reportOn(source: string, options: TestOptions = {}): Promise<Report> {
  const { analysis, findings } = await checkSource(source, {
    schedule: 'source',
    exact: true,
    ...options,
  });
  return buildReport(analysis, findings, () => []);
}

/** The estimate of the loop on the line that ends with `// HERE`. */
export async function loopIn(
  source: string,
  options?: TestOptions,
): Promise<Report['loops'][number]> {
  const line = source.split('\n').findIndex((text) => text.endsWith('// HERE')) + 1;
  const { loops, skippedLoops } = await reportOn(source, options);
  const loop = loops.find((each) => each.line === line);
  if (!loop) throw new Error(`No estimate on line ${line}: ${JSON.stringify(skippedLoops)}`);
  return loop;
}
