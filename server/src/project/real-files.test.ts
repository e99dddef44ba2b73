import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { discoverProject } from './discover';
import { commandFileKind } from './file-kinds';
import { absolutePath, nameOf } from './paths';
import { filesIn } from './walk';
import { diskWorkspace } from './workspace';

const corpus = absolutePath(`${import.meta.dirname}/../../../../shared/corpus`);

describe.skipIf(!fs.existsSync(corpus))('real files (skipped where ../shared is absent)', () => {
  const workspace = diskWorkspace();
  const kindsIn = (folder: string) =>
    new Set(filesIn(workspace, folder).map((file) => commandFileKind(workspace.read(file)!.text)));

  it('tells linker files from hex-converter files', () => {
    expect(kindsIn(`${corpus}/linker`)).toEqual(new Set(['linker']));
    expect(kindsIn(`${corpus}/linker/not-linker`)).toEqual(new Set(['hex-converter']));
  });

  it('finds each map, and the ABI and version that its folder is named after', () => {
    for (const { name } of workspace.list(`${corpus}/maps`)) {
      const { map, build, descriptionFile } = discoverProject(workspace, `${corpus}/maps/${name}`);
      const [abi, version] = name.split('-');
      expect(nameOf(map?.file ?? ''), name).toMatch(/\.map$/);
      expect(build.abi, name).toBe(abi);
      // A project file may ask for another version than the one that made the map.
      if (!descriptionFile) expect(build.compilerVersion, name).toBe(version);
    }
  });
});
