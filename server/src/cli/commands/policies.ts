import { Option, type Command } from 'commander';
import { compareForLoop, PACES, type Pace } from '../../service/dram/policies';
import { chooseLoop, loopCommand, type LoopOptions } from '../chosen-loop';
import { printable, printBlocks, printJson } from '../terminal';
import { comparisonText } from '../text/dram';

interface PoliciesOptions extends LoopOptions {
  pace: Pace;
  format?: 'text' | 'json';
}

export function policiesCommand(): Command {
  return loopCommand('policies')
    .description("compare DRAM controller policies on a loop's requests")
    .addOption(new Option('--pace <pace>', 'when requests arrive').choices(PACES).default('core'))
    .addOption(new Option('--format <format>', 'the form of the output').choices(['text', 'json']))
    .action(policies);
}

async function policies(path: string, options: PoliciesOptions): Promise<void> {
  const { analysis, loop, place } = await chooseLoop(path, options);
  const { reports, notes } = await compareForLoop(analysis, loop, options.pace, options);
  if (options.format === 'json') printJson({ loop: place, reports, notes });
  else printBlocks([[printable(`The loop at ${place}`)], ...comparisonText(reports), notes]);
}
