import { Command, Option } from 'commander';

export function lspCommand(): Command {
  return (
    new Command('lsp')
      .description('run the language server, for any editor')
      .option('--stdio', 'speak on standard input and output (the only transport)')
      // Editors add this; the protocol library reads it and ends the server with that process.
      .addOption(new Option('--clientProcessId <id>').hideHelp())
      .action(async () => {
        await import('../../lsp/main');
      })
  );
}
