import { spawnSync } from 'node:child_process';
import { BUILT_CLI } from '../scratch-project';

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs the built command line in `folder`. */
export function stallscope(folder: string, ...args: string[]): Outcome {
  return spawnSync(process.execPath, [BUILT_CLI, ...args], { cwd: folder, encoding: 'utf8' });
}
