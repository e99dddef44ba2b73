import { URI } from 'vscode-uri';
import { absolutePath } from '../project/paths';

/** Undefined for what is not a file, such as an untitled buffer or a version in git. */
export function pathOfUri(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? absolutePath(parsed.fsPath) : undefined;
}

export function uriOfPath(path: string): string {
  return URI.file(path).toString();
}
