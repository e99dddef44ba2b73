import { mappings, pagePolicies, policyNames } from '#simcore/dram/controller/policies';
import { refreshPolicies } from '#simcore/dram/controller/refresh';
import { dramPartNames } from '#simcore/dram/device/parts';
import { traceFormatNames } from '#simcore/dram/trace/formats';
import { Command, InvalidArgumentError, Option } from 'commander';
import { tuneV8 } from '../../analysis/v8-tuning';
import { InputError } from '../../project/errors';
import { readTextChunks } from '../../project/text-chunks';
import {
  compareOnTraces,
  DEFAULT_DEVICE,
  replayTraces,
  type TraceOptions,
} from '../../service/dram/replay';
import { printBlocks, printJson } from '../terminal';
import { comparisonText, dramText } from '../text/dram';

const RANKS = [1, 2, 4] as const;
type Ranks = (typeof RANKS)[number];

interface DramOptions extends TraceOptions {
  target?: string;
  ranks?: Ranks;
  cpi?: number;
  cpuMhz?: number;
  compare?: boolean;
  format?: 'text' | 'json';
}

export function dramCommand(): Command {
  return new Command('dram')
    .description('replay memory traces on the DRAM model')
    .argument('<trace...>', 'a file for each master or thread, gzipped or not; - is standard input')
    .option('--device <part>', `${dramPartNames.join(', ')} (default: ${DEFAULT_DEVICE})`)
    .addOption(
      new Option('--target <id>', "the DRAM of this DSP's usual board").conflicts('device'),
    )
    .option('--ranks <n>', 'chip selects in use: 1, 2 or 4', rankCount)
    .addOption(choice('--policy <name>', "the controller (default: TI's)", policyNames))
    .addOption(choice('--mapping <name>', 'of addresses to banks', Object.keys(mappings)))
    .addOption(choice('--page <policy>', 'whether rows stay open', Object.keys(pagePolicies)))
    .addOption(choice('--refresh <policy>', 'when to refresh', Object.keys(refreshPolicies)))
    .addOption(new Option('--compare', 'replay under every policy').conflicts('policy'))
    .option('--dependent', 'each read waits for the one before it')
    .option('--cpi <n>', 'cycles per instruction, for CPU traces (default: 1)', positiveNumber)
    .option('--cpu-mhz <n>', 'the CPU clock, for CPU traces', positiveNumber)
    .option('--exact', 'simulate every request, with no look-up table')
    .addOption(choice('--trace-format <name>', 'if the first line does not tell', traceFormatNames))
    .addOption(choice('--format <format>', 'the form of the output', ['text', 'json']))
    .action(dram);
}

async function dram(paths: string[], options: DramOptions): Promise<void> {
  const { device, target, ranks, cpi, cpuMhz, compare, format, ...replay } = options;
  if (compare && paths.includes('-')) {
    throw new InputError('--compare reads each trace several times, so it needs files');
  }
  tuneV8();
  const traces = paths.map((name) => ({ name, open: () => readTextChunks(name) }));
  const traceOptions = {
    ...replay,
    device: device ?? target,
    cyclesPerInstruction: cpi,
    settings: { ranks, cpuMHz: cpuMhz },
  };
  const result = await (compare ? compareOnTraces : replayTraces)(traces, traceOptions);
  if (format === 'json') printJson(result);
  else printBlocks(Array.isArray(result) ? comparisonText(result) : dramText(result));
}

function rankCount(written: string): Ranks {
  const ranks = RANKS.find((allowed) => String(allowed) === written);
  if (ranks === undefined) throw new InvalidArgumentError('Expected 1, 2 or 4.');
  return ranks;
}

function positiveNumber(written: string): number {
  const value = Number(written);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Expected a positive number.');
}

function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}
