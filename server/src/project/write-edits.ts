import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { editedFiles } from './edits';
import { InputError, systemReason } from './errors';
import { folderOf } from './paths';
import { reencode } from './reencode';
import type { TextEdit } from './source';
import type { Workspace } from './workspace';

interface Replacement {
  path: string;
  bytes: Uint8Array;
  /** Undefined for a new file. */
  original?: Uint8Array;
}

/**
 * Saves edits, keeping each file's encoding, line ends and untouched bytes. Writes all files or
 * none. Throws an InputError that names the obstacle.
 */
export function writeEdits(workspace: Workspace, edits: readonly TextEdit[]): void {
  const replacements = editedFiles(workspace, edits).map((edited) => {
    const { path } = edited.before;
    const original = workspace.tree.readBytes(path);
    if (!original) throw new InputError(`cannot edit ${path}: it cannot be read`);
    return { path, bytes: reencode(original, edited), original };
  });
  replaceAll(replacements);
  for (const { path } of replacements) workspace.invalidate(path);
}

/** Writes UTF-8, creating folders as needed. A failure leaves an existing file as it was. */
export function writeTextFile(path: string, text: string): void {
  attempt(path, () => fs.mkdirSync(folderOf(path), { recursive: true }));
  const isDevice = fs.existsSync(path) && !fs.statSync(path).isFile();
  if (isDevice) attempt(path, () => fs.writeFileSync(path, text));
  else replaceAll([{ path, bytes: Buffer.from(text) }]);
}

/** Every file is written in full beside its target before the first one is moved into place. */
function replaceAll(replacements: Replacement[]): void {
  const steps = replacements.map((replacement) => {
    const target = fs.existsSync(replacement.path)
      ? fs.realpathSync(replacement.path)
      : replacement.path;
    return {
      ...replacement,
      target,
      staged: `${folderOf(target.replaceAll('\\', '/'))}/.${randomUUID()}.tmp`,
    };
  });
  const moved: typeof steps = [];
  try {
    for (const { path, target, staged, bytes } of steps)
      attempt(path, () => stage(target, staged, bytes));
    for (const step of steps) {
      attempt(step.path, () => fs.renameSync(step.staged, step.target));
      moved.push(step);
    }
  } catch (error) {
    for (const { target, original } of moved) if (original) fs.writeFileSync(target, original);
    throw error;
  } finally {
    for (const { staged } of steps) fs.rmSync(staged, { force: true });
  }
}

const OWNER_MAY_WRITE = 0o200;

function stage(target: string, staged: string, bytes: Uint8Array): void {
  const mode = fs.statSync(target, { throwIfNoEntry: false })?.mode;
  // Renaming would get round the protection that version control systems put on files.
  if (mode !== undefined && !(mode & OWNER_MAY_WRITE)) throw new Error('it is read-only');
  fs.writeFileSync(staged, bytes, { flag: 'wx' });
  if (mode !== undefined) fs.chmodSync(staged, mode);
}

function attempt(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${systemReason(error)}`);
  }
}
