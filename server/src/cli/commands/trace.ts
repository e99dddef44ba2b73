import { burstBytes } from '#simcore/dram/device/protocol';
import { exportFormats, traceLines, type ExportFormat } from '#simcore/dram/trace/writer';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { count, counted } from '../../analysis/wording';
import { requestsOfLoop } from '../../service/dram/loop-requests';
import { chooseLoop, loopCommand, type LoopOptions } from '../chosen-loop';
import { printable } from '../terminal';

const DEFAULT_LIMIT = 1_000_000;
/** The requests are held in memory, at about 200 bytes each. */
const MAX_LIMIT = 5_000_000;
const CHUNK_LENGTH = 65_536;

interface TraceOptions extends LoopOptions {
  traceFormat: ExportFormat;
  limit: number;
}

export function traceCommand(): Command {
  return loopCommand('trace')
    .description("print a loop's DRAM requests as a trace")
    .addOption(
      new Option('--trace-format <name>', 'the simulator whose format to write')
        .choices(exportFormats)
        .default('dramsys'),
    )
    .option('--limit <n>', 'the most requests to write', requestCount, DEFAULT_LIMIT)
    .action(trace);
}

async function trace(path: string, options: TraceOptions): Promise<void> {
  const { analysis, loop, place } = await chooseLoop(path, options);
  const { system, requests, omission } = requestsOfLoop(analysis, loop, options.limit, options);
  let chunk = '';
  for (const line of traceLines(requests, options.traceFormat, burstBytes(system.device))) {
    chunk += line;
    if (chunk.length < CHUNK_LENGTH) continue;
    process.stdout.write(chunk);
    chunk = '';
  }
  process.stdout.write(chunk);
  const summary = `${place}: ${counted(requests.length, 'request')} to the ${system.name}, a line for each burst.`;
  process.stderr.write(`${printable([summary, omission ?? ''].join(' ').trim())}\n`);
}

function requestCount(written: string): number {
  const value = Number(written);
  if (Number.isInteger(value) && value >= 1 && value <= MAX_LIMIT) return value;
  throw new InvalidArgumentError(`Expected a whole number from 1 to ${count(MAX_LIMIT)}.`);
}
