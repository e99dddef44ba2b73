import { isLinkerFile } from '../project/file-kinds';

const C_FAMILY_FILE = /\.(c|h|cc|cpp|cxx|hpp|json)$/i;

/** Whether an open file is a linker command file. These come with any extension, so text decides. */
export function isCommandFile(path: string, text: string): boolean {
  return !C_FAMILY_FILE.test(path) && isLinkerFile(text);
}
