// Compares estimated initiation intervals with cl6x's own: tsx measure-intervals.ts PROJECT...
import { resolve } from 'node:path';
import { buildAccessModel } from '../../server/src/access/build';
import { pipelineReportsIn } from '../../server/src/access/schedule/pipeline-reports';
import { discoverProject } from '../../server/src/project/discover';
import { diskWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';

async function measure(folder: string): Promise<void> {
  const sources = diskWorkspace();
  const project = discoverProject(sources, resolve(folder));
  const { analysis } = await new Checker().check(project, sources, { layoutOnly: true });
  const { target, link } = analysis;
  if (!target) throw new Error(`${folder} is for a device that is not modelled.`);
  const listings = project.listingFiles.flatMap((file) => sources.read(file) ?? []);
  const reportOf = pipelineReportsIn(listings, (file) => sources.read(file));
  const model = buildAccessModel(link.program, { device: target.device, schedule: 'compiler' });
  for (const id of link.program.functions.keys()) {
    for (const { span, schedule } of model.sitesOf(id)) {
      const report = reportOf(span);
      if (!schedule || !report) continue;
      const [estimated, real] = [schedule, report].map(({ ii, unroll }) => ii / unroll);
      console.log(
        `${report.file}:${report.line}  estimated ${estimated}, cl6x ${real} cycles a pass`,
      );
    }
  }
}

async function main(): Promise<void> {
  for (const folder of process.argv.slice(2)) await measure(folder);
}

void main();
