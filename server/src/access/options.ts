import type { Device } from '#simcore/devices/device';
import type { Project } from '../project/project';
import type { PipelineReports } from './schedule/pipeline-reports';

export interface AccessOptions {
  device: Device;
  schedule: 'compiler' | 'source';
  optimisation?: Project['build']['optimizationLevel'];
  /** From the compiler's own listings, where the project has them. */
  pipelineReports?: PipelineReports;
  /** Names of the functions to start from, in place of those that would be found. */
  entries?: string[];
}
