import type { StreamRecord } from '#simcore/c7x/record';
import type { Site } from '../access/model';
import type { Analysis, EntryRun } from './analysis';
import { objectSubject, type Subject } from './objects';

/** Where the stream is opened. */
export function siteOfStream(
  { model }: Analysis,
  run: EntryRun,
  stream: StreamRecord,
): Site | undefined {
  return model?.sitesOf(run.record.contexts[stream.context].function)[stream.site];
}

/** What it runs over. */
export function subjectOfStream(
  analysis: Analysis,
  run: EntryRun,
  stream: StreamRecord,
): Subject | undefined {
  const { footprint } = stream;
  return footprint && objectSubject(analysis, run, run.record.objects[footprint.object]);
}
