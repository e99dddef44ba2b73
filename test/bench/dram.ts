/** Requests per second of CPU time through the DRAM models. */
import { Controller } from '#simcore/dram/controller/controller';
import { policies, type PolicyName, policyNames } from '#simcore/dram/controller/policies';
import { DramPort } from '#simcore/dram/port/port';
import { replay, type ReplayOptions } from '#simcore/dram/replay/replay';
import { dramSystem } from '#simcore/dram/system';
import type { TraceRequest } from '#simcore/dram/trace/formats';
import { TraceReader } from '#simcore/dram/trace/reader';
import { traceLines } from '#simcore/dram/trace/writer';
import { tuneV8 } from '../../server/src/analysis/v8-tuning';

const system = dramSystem('ddr3-1600');
const observer = { served(): void {} };
const BURST = 64;
/** A pattern is this many requests, played over and over. */
const PATTERN_LENGTH = 2 ** 16;
const CHUNK_LENGTH = 2 ** 16;
/** The best round counts: the first includes compiling, and any may be disturbed. */
const ROUNDS = 3;
const PASSES = 4;
const PORT_PASSES = 16;
/** The history table is built only once a million requests could have used it. */
const TABLE_PASSES = 96;

type Pattern = (index: number) => [address: number, isWrite: boolean];

function scrambled(index: number): number {
  const mixed = Math.imul(index ^ (index >>> 7), 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 8;
}

const patterns: Record<string, Pattern> = {
  sequential: (i) => [i * BURST, false],
  'copy, same bank': (i) => [(i % 2) * 2 ** 24 + (i >> 1) * BURST, i % 2 === 1],
  random: (i) => [scrambled(i) * BURST, false],
  'random, 1/3 writes': (i) => [scrambled(i) * BURST, scrambled(i + 1) % 3 === 0],
};

const oneBank: Pattern = (i) => [(scrambled(i) % 3) * 2 ** 16, scrambled(i + 1) % 3 === 0];

function requestsOf(pattern: Pattern): TraceRequest[] {
  return Array.from({ length: PATTERN_LENGTH }, (_, index) => {
    const [address, isWrite] = pattern(index);
    return { address, isWrite, bytes: 0, time: 0 };
  });
}

async function millionsPerSecond(passes: number, work: () => unknown): Promise<number> {
  let microseconds = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const start = process.cpuUsage();
    await work();
    const { user, system: kernel } = process.cpuUsage(start);
    microseconds = Math.min(microseconds, user + kernel);
  }
  return Number(((passes * PATTERN_LENGTH) / microseconds).toFixed(1));
}

function portSpeed(pattern: Pattern): Promise<number> {
  const requests = requestsOf(pattern);
  return millionsPerSecond(PORT_PASSES, () => {
    const port = new DramPort(dramSystem('c6678'), observer);
    let now = 0;
    for (let pass = 0; pass < PORT_PASSES; pass++) {
      for (const { address, isWrite } of requests) {
        now = isWrite ? port.write(0, address, BURST, now) : port.read(0, address, BURST, now);
      }
    }
  });
}

/** From DRAMSys text, so parsing is included. */
function replaySpeed(pattern: Pattern, options: ReplayOptions, passes = PASSES): Promise<number> {
  const text = [...traceLines(requestsOf(pattern), 'dramsys', BURST)].join('');
  async function* chunks(): AsyncIterable<string> {
    for (let pass = 0; pass < passes; pass++) {
      for (let at = 0; at < text.length; at += CHUNK_LENGTH)
        yield text.slice(at, at + CHUNK_LENGTH);
    }
  }
  const open = async (): Promise<TraceReader[]> => [await TraceReader.open('bench', chunks())];
  return millionsPerSecond(passes, () => replay(system, open, options));
}

/** The controller alone, without parsing. */
function controllerSpeed(pattern: Pattern, policy: PolicyName): Promise<number> {
  const requests = requestsOf(pattern);
  const controller = new Controller(system, policies[policy]);
  return millionsPerSecond(PASSES, () => {
    for (let pass = 0; pass < PASSES; pass++) {
      for (const { address, isWrite } of requests) controller.submit(address, BURST, isWrite, 0, 0);
    }
    controller.finish();
  });
}

async function speedsOf(measure: (pattern: Pattern) => Promise<number>): Promise<object> {
  const speeds: Record<string, number> = {};
  for (const [name, pattern] of Object.entries(patterns)) speeds[name] = await measure(pattern);
  return speeds;
}

async function main(): Promise<void> {
  tuneV8();
  const rows: Record<string, object> = { "the core's port": await speedsOf(portSpeed) };
  for (const policy of policyNames) {
    rows[`controller, ${policy}`] = await speedsOf((pattern) => controllerSpeed(pattern, policy));
    if (policy !== 'emif' && policy !== 'fr-fcfs') continue;
    const options = { policy, exact: true };
    rows[`from text, ${policy}`] = await speedsOf((pattern) => replaySpeed(pattern, options));
  }
  console.log('DRAM: millions of requests per second of CPU time');
  console.table(rows);
  console.log('Six million dense requests to one bank, fcfs');
  console.table({
    exact: await replaySpeed(oneBank, { policy: 'fcfs', exact: true }, TABLE_PASSES),
    'history table': await replaySpeed(oneBank, { policy: 'fcfs' }, TABLE_PASSES),
  });
}

void main();
