import path from 'node:path';

/** The longest path that Linux takes. */
export const MAX_PATH_LENGTH = 4096;

/** The form that every stage uses: absolute, with forward slashes and a lower-case drive letter. */
export function absolutePath(written: string): string {
  return withLowerCaseDrive(path.resolve(written).replaceAll(path.sep, '/'));
}

function withLowerCaseDrive(file: string): string {
  return file.replace(/^[A-Z]:/, (drive) => drive.toLowerCase());
}

export function forwardSlashes(written: string): string {
  return written.replace(/[\\/]+/g, '/');
}

export function isAbsolute(written: string): boolean {
  return /^([a-z]:)?[\\/]/i.test(written);
}

export function joinPath(folder: string, written: string): string {
  const absolute = isAbsolute(written);
  const joined = path.posix.normalize(forwardSlashes(absolute ? written : `${folder}/${written}`));
  const networkShare = /^[\\/]{2}/.test(absolute ? written : folder) && path.sep === '\\';
  return (networkShare ? '/' : '') + withLowerCaseDrive(joined.replace(/(?<=[^:])\/$/, ''));
}

/** The top of a file system is its own folder. */
export function folderOf(file: string): string {
  if (/^[a-z]:\/$/i.test(file)) return file;
  return path.posix.dirname(file).replace(/^[a-z]:$/i, '$&/');
}

export function nameOf(file: string): string {
  return file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
}

/** In lower case, with its dot; the whole name for a file such as `.cproject`. */
export function extensionOf(file: string): string {
  const name = nameOf(file);
  const dot = name.lastIndexOf('.');
  return dot < 0 ? '' : name.slice(dot).toLowerCase();
}

export function stemOf(file: string): string {
  const name = nameOf(file);
  return name.slice(0, name.length - extensionOf(name).length);
}

/** Whether `file` is `folder` or lies below it. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

export function relativePath(folder: string, file: string): string {
  return path.posix.relative(`/${folder}`, `/${file}`);
}

/** The number of folders to walk up and down between two paths. */
export function pathDistance(first: string, second: string): number {
  const firstParts = first.split('/');
  const secondParts = second.split('/');
  let shared = 0;
  while (shared < firstParts.length && firstParts[shared] === secondParts[shared]) shared++;
  return firstParts.length + secondParts.length - 2 * shared;
}
