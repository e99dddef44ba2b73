import type { CProgram } from '../../c/model';
import type { LoweredFunction } from '../lower/lowered';
import type { AccessOptions } from '../options';
import type { Scheduler } from './scheduler';
import { SourceOrder } from './source-order';

export interface ScheduleInputs {
  lowered: LoweredFunction;
  program: CProgram;
  options: AccessOptions;
}

export function schedulerFor(inputs: ScheduleInputs): Scheduler {
  void inputs;
  return new SourceOrder();
}
