import * as vscode from 'vscode';

/** The file to open in each folder of examples/, and what is wrong with it. */
const EXAMPLES = [
  { label: 'thrashing', file: 'filter.c', description: 'Three arrays share the sets of L1D' },
  { label: 'corner-turn', file: 'doppler.c', description: 'A column walk uses few sets' },
  { label: 'uncached-frame', file: 'histogram.c', description: 'A frame lies in uncached DDR' },
];

/** Opens a copy, so that fixes can be saved. An earlier copy is kept, with the user's changes. */
export async function openExample(context: vscode.ExtensionContext, name?: string): Promise<void> {
  const example =
    EXAMPLES.find(({ label }) => label === name) ??
    (await vscode.window.showQuickPick(EXAMPLES, { title: 'Stallscope: open an example' }));
  if (!example) return;
  const { fs } = vscode.workspace;
  const copy = vscode.Uri.joinPath(vscode.Uri.file(context.globalStorageUri.fsPath), example.label);
  const source = vscode.Uri.joinPath(copy, example.file);
  const isThere = await fs.stat(source).then(
    () => true,
    () => false,
  );
  if (!isThere) {
    await fs.copy(vscode.Uri.joinPath(context.extensionUri, 'examples', example.label), copy, {
      overwrite: true,
    });
  }
  // Asked for by name, it comes from the walkthrough, which should stay in sight.
  const viewColumn = name === undefined ? vscode.ViewColumn.Active : vscode.ViewColumn.Beside;
  await vscode.window.showTextDocument(source, { viewColumn, preview: false });
}
