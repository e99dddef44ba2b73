import { DiagnosticSeverity, Range } from 'vscode-languageserver';
import { folderOf, joinPath } from '../project/paths';
import { DIAGNOSTIC_SOURCE } from './protocol';
import { uriOfPath } from './uris';
import type { ProjectFindings } from './worker/check-project';

/** How an InputError names its place: "/a/stallscope.json:3:7: cause", the numbers optional. */
const PLACED = /^((?:[a-z]:)?\/.+?)(?::(\d+))?(?::(\d+))?: (.+)$/s;

/** A project that cannot be analysed gets one diagnostic, on the file at fault if one is named. */
export function failedResult(
  file: string,
  failure: string,
  uriOf: (path: string) => string,
): ProjectFindings {
  const placed = PLACED.exec(failure);
  const [, path = file, line = '1', column = '1', cause = failure] = placed ?? [];
  const diagnostic = {
    source: DIAGNOSTIC_SOURCE,
    code: 'analysis-incomplete',
    severity: placed ? DiagnosticSeverity.Error : DiagnosticSeverity.Information,
    range: Range.create(Number(line) - 1, Number(column) - 1, Number(line) - 1, Number(column)),
    message: `The project is not analysed: ${cause}`,
  };
  const settingsUri = uriOfPath(joinPath(folderOf(file), 'stallscope.json'));
  return {
    key: `failure of ${file}`,
    status: { settingsUri, addresses: 'predicted', failure },
    diagnostics: new Map([
      [uriOf(file), []],
      [uriOf(path), [diagnostic]],
    ]),
    files: [file],
  };
}
