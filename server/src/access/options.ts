import type { Device } from '#simcore/devices/device';
import type { Project } from '../project/project';

export interface AccessOptions {
  device: Device;
  schedule: 'compiler' | 'source';
  optimisation?: Project['build']['optimizationLevel'];
  /** Names of the functions to start from, in place of those that would be found. */
  entries?: string[];
}
