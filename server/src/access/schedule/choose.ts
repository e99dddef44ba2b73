import type { SymbolId } from '../../c/model';
import { c7xSchedulerFor } from '../c7x/vector-scheduler';
import type { LoweredFunction } from '../lower/lowered';
import type { AccessOptions } from '../options';
import { CompilerSchedule } from './compiler/compiler-schedule';
import { Context } from './compiler/context';
import { costsOf } from './compiler/costs';
import { Knowledge } from './compiler/knowledge';
import type { ObjectFacts } from './object-facts';
import type { Scheduler } from './scheduler';
import { SourceOrder } from './source-order';

export interface ScheduleInputs {
  lowered: LoweredFunction;
  objectOf: (id: SymbolId) => ObjectFacts | undefined;
  options: AccessOptions;
}

const DEFAULT_LEVEL = 2;

export function schedulerFor({ lowered, objectOf, options }: ScheduleInputs): Scheduler {
  if (options.device.c7x) return c7xSchedulerFor(options.schedule);
  if (options.schedule === 'source') return new SourceOrder();
  const { device, optimisation = DEFAULT_LEVEL } = options;
  // Arrays start on a word on the cores that store no more than that (SPRU187 8.2.1.6).
  const knowledge = new Knowledge(lowered, objectOf, device.issue.widestStore);
  const context = new Context(lowered, device, optimisation, knowledge, costsOf(device));
  return new CompilerSchedule(context, options.pipelineReports);
}
