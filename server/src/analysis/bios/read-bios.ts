import type { Project } from '../../project/project';
import type { SourceFile, Sources } from '../../project/source';
import type { BiosConfiguration } from './configuration';
import { readDatabase } from './database';
import { readScript } from './script';

const known = new WeakMap<SourceFile, BiosConfiguration | undefined>();

/** A .cdb beside a .tcf is generated from it. Of rival scripts the first is read, as incomplete. */
export function biosOf(
  { configurationFiles }: Project,
  sources: Sources,
): BiosConfiguration | undefined {
  const read = (
    pattern: RegExp,
    reader: (file: SourceFile) => BiosConfiguration | undefined,
  ): BiosConfiguration[] =>
    configurationFiles.flatMap((path) => {
      const file = pattern.test(path) ? sources.read(path) : undefined;
      if (file && !known.has(file)) known.set(file, reader(file));
      return (file && known.get(file)) ?? [];
    });
  const scripts = read(/\.(cfg|tcf)$/i, readScript);
  const found = scripts.length > 0 ? scripts : read(/\.cdb$/i, readDatabase);
  return found.length > 1 ? { ...found[0], incomplete: true, heaps: undefined } : found.at(0);
}
