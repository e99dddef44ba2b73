#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { description, version } from '../../../package.json';
import { InputError } from '../project/errors';
import { checkCommand } from './commands/check';
import { dramCommand } from './commands/dram';
import { fixCommand } from './commands/fix';
import { layoutCommand } from './commands/layout';
import { lspCommand } from './commands/lsp';
import { policiesCommand } from './commands/policies';
import { measureCommand } from './commands/measure';
import { reportCommand } from './commands/report';
import { traceCommand } from './commands/trace';
import { EXIT_COULD_NOT_RUN } from './exit-status';
import { printable } from './terminal';

const COMMANDS = [
  checkCommand,
  layoutCommand,
  fixCommand,
  reportCommand,
  measureCommand,
  dramCommand,
  traceCommand,
  policiesCommand,
  lspCommand,
];

async function main(): Promise<void> {
  process.stdout.on('error', endWhenReaderLeaves);
  try {
    await program().parseAsync();
  } catch (error) {
    // Commander has printed its own message, or the help that was asked for.
    if (!(error instanceof CommanderError)) printFailure(causeOf(error));
    const succeeded = error instanceof CommanderError && error.exitCode === 0;
    process.exitCode = succeeded ? 0 : EXIT_COULD_NOT_RUN;
  }
}

function program(): Command {
  const root = new Command('stallscope')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => printFailure(text.replace(/^error: /, '')) });
  for (const create of COMMANDS) root.addCommand(inheriting(create(), root));
  return root;
}

function inheriting(command: Command, parent: Command): Command {
  command.copyInheritedSettings(parent);
  for (const child of command.commands) inheriting(child, command);
  return command;
}

function causeOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  if (process.env.STALLSCOPE_DEBUG) console.error(error);
  return `internal error: ${String(error)} (STALLSCOPE_DEBUG=1 shows where)`;
}

function printFailure(cause: string): void {
  process.stderr.write(`stallscope: ${printable(cause.trim().replace(/\s*\n\s*/g, ' '))}\n`);
}

/** As in `stallscope layout . | head`. */
function endWhenReaderLeaves(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE') return;
  printFailure(`cannot write the output: ${error.message}`);
  process.exitCode = EXIT_COULD_NOT_RUN;
}

void main();
