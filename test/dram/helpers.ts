import { expect } from 'vitest';
import { type IssuedCommand, ProtocolChecker } from '#simcore/dram/device/checker';
import { policies } from '#simcore/dram/controller/policies';
import { type DramReport, replay, type ReplayOptions } from '#simcore/dram/replay/replay';
import type { DramSystem } from '#simcore/dram/system';
import type { TraceRequest } from '#simcore/dram/trace/formats';
import { type RecordSource, RequestList, TraceReader } from '#simcore/dram/trace/reader';

export const KB = 1024;

export function read(address: number, time = 0, bytes = 0): TraceRequest {
  return { address, time, bytes, isWrite: false };
}

export function write(address: number, time = 0, bytes = 0): TraceRequest {
  return { address, time, bytes, isWrite: true };
}

export function repeat<T>(length: number, item: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => item(index));
}

export async function* chunksOf(text: string, size = 4096): AsyncIterable<string> {
  for (let start = 0; start < text.length; start += size) yield text.slice(start, start + size);
}

export interface AuditedRun extends DramReport {
  schedule: IssuedCommand[];
}

/** Replays one trace for each master, and fails unless the checker accepts every command. */
export async function audited(
  system: DramSystem,
  traces: (readonly TraceRequest[] | string)[],
  options: ReplayOptions = {},
): Promise<AuditedRun> {
  const refresh = (options.refresh ?? policies[options.policy ?? 'emif'].refresh) !== 'off';
  const checker = new ProtocolChecker(system.device, { refresh });
  const schedule: IssuedCommand[] = [];
  const violations: string[] = [];
  const onCommand = (command: IssuedCommand): void => {
    schedule.push(command);
    for (const { message } of checker.fire(command)) violations.push(message);
  };
  const open = (): Promise<RecordSource[]> => Promise.all(traces.map(sourceOf));
  const report = await replay(system, open, { ...options, onCommand });
  expect(violations.slice(0, 1)).toEqual([]);
  return { ...report, schedule };
}

async function sourceOf(trace: readonly TraceRequest[] | string): Promise<RecordSource> {
  if (typeof trace === 'string') return TraceReader.open('trace', chunksOf(trace));
  return new RequestList('trace', trace);
}

export function columnsOf({ schedule }: AuditedRun): IssuedCommand[] {
  return schedule.filter(({ command }) => command === 'RD' || command === 'WR');
}

export function expectWithin(actual: number, expected: number, share: number): void {
  expect(actual).toBeGreaterThanOrEqual(expected * (1 - share));
  expect(actual).toBeLessThanOrEqual(expected * (1 + share));
}
