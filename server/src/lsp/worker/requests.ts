import { BUILT_IN_DEVICES } from '#simcore/devices/targets';
import { counted } from '../../analysis/wording';
import type { DeviceChoice } from '../protocol';
import { checkProject } from './check-project';
import * as commandFile from './command-file-requests';
import * as measurements from './measurements';
import { optimiseLayout } from './optimise';
import { comparePolicies } from './policies';
import { quickFixes } from './quick-fixes';
import type { Session } from './session';
import * as views from './views';

/**
 * All that can be asked of the worker. A handler takes the session and one parameter, and both
 * that and its result must be plain data. `WorkerHost.request` takes its types from this table.
 */
export const REQUESTS = {
  checkProject,
  quickFixes,
  optimiseLayout,
  comparePolicies,
  devices,
  ...commandFile,
  ...views,
  ...measurements,
  representativeFiles: (session: Session, folder: string) => session.representativeFiles(folder),
  retain: (session: Session, keys: string[]) => session.retain(keys),
};

async function devices(session: Session, file: string): Promise<DeviceChoice[]> {
  const { target } = (await session.layout(file)).analysis;
  const all = [...BUILT_IN_DEVICES, ...(target ? [target.device] : [])];
  const choices = all.map(({ id, name, core, cores }) => ({
    id,
    description: `${name}, ${counted(cores, `${core.replace('c', 'C')} core`)}`,
  }));
  return [...new Map(choices.map((choice) => [choice.id, choice])).values()];
}
