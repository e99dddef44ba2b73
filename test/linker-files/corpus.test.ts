import { existsSync, readdirSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../server/src/c/parsers';
import { readLinkerScript } from '../../server/src/linker/script/read';
import { allEntries, type LinkerScript } from '../../server/src/linker/script/script';
import { withEdits } from '../../server/src/project/edits';
import { isLinkerFile } from '../../server/src/project/file-kinds';
import { absolutePath, nameOf } from '../../server/src/project/paths';
import { diskWorkspace } from '../../server/src/project/workspace';
import { renameAt } from '../../server/src/service/command-file/rename';

const CORPUS = absolutePath(`${import.meta.dirname}/../../../shared/corpus`);

function filesIn(folder: string, extension: string): string[] {
  const names = readdirSync(folder).filter((name) => name.toLowerCase().endsWith(extension));
  return names.map((name) => `${folder}/${name}`);
}

/** For each rule, the positions in MEMORY of the ranges that it names. */
function targets({ sections, ranges }: LinkerScript): number[][] {
  return allEntries(sections).map(({ load, run }) =>
    [...(load?.ranges ?? []), ...(run?.ranges ?? [])].map(({ text }) =>
      ranges.findIndex(({ name }) => name.text === text),
    ),
  );
}

describe.skipIf(!existsSync(CORPUS))('real command files (skipped without ../shared)', () => {
  const sources = diskWorkspace();
  const scripts = new Map<string, LinkerScript>();

  beforeAll(async () => {
    await loadParsers(['linker']);
    for (const file of filesIn(`${CORPUS}/linker`, '.cmd')) {
      scripts.set(file, readLinkerScript([file], { sources }));
    }
  });

  it('finds a fault only in the file that ends inside SECTIONS', () => {
    const faults = [...scripts].flatMap(([file, { problems }]) =>
      problems.map(({ message }) => `${nameOf(file)}: ${message}`),
    );
    expect(faults).toEqual(["c6000-PROJET-DSP-C6713-c5d40.cmd: This '{' has no matching '}'."]);
  });

  it('tells them from hex-converter files', () => {
    const isLinker = (file: string) => isLinkerFile(sources.read(file)!.text);
    expect([...scripts.keys()].filter((file) => !isLinker(file))).toEqual([]);
    expect(filesIn(`${CORPUS}/linker/not-linker`, '.cmd').filter(isLinker)).toEqual([]);
  });

  it("reads the ranges that TI's linker lists in its maps", () => {
    for (const name of readdirSync(`${CORPUS}/maps`)) {
      const folder = `${CORPUS}/maps/${name}`;
      const map = sources.read(filesIn(folder, '.map')[0])!.text;
      const table = map.slice(map.indexOf('MEMORY CONF'), map.search(/(SEGMENT|SECTION) ALLOC/));
      const listed = Array.from(
        table.matchAll(/^\s*(?:PAGE \d+:)?\s*(\S+)\s+([\da-f]{8})\s+([\da-f]{8,9})\s/gm),
        ([, range, origin, length]) => `${range} ${parseInt(origin, 16)} ${parseInt(length, 16)}`,
      );
      const files = filesIn(folder, '.cmd');
      // A folder may also hold a command file that its link did not use.
      const links = [files, ...files.map((file) => [file])].map((link) =>
        readLinkerScript(link, { sources })
          .ranges.map((range) => `${range.name.text} ${range.origin?.value} ${range.length?.value}`)
          .sort(),
      );
      expect(listed.length, name).toBeGreaterThan(0);
      expect(links, name).toContainEqual(listed.sort());
    }
  });

  it('sends every section to the same range after a rename', () => {
    for (const [file, script] of scripts) {
      const used =
        script.ranges[
          targets(script)
            .flat()
            .find((index) => index >= 0) ?? 0
        ];
      if (!used) continue;
      const edits = renameAt(
        { sources, script },
        { file, offset: used.name.span.start },
        'RENAMED',
      );
      const after = readLinkerScript([file], { sources: withEdits(sources, edits) });
      expect(
        after.ranges.map(({ name }) => name.text),
        file,
      ).toContain('RENAMED');
      expect(targets(after), file).toEqual(targets(script));
    }
  });
});
