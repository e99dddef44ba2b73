import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { linkUnits } from '../../server/src/c/link';
import { loadParsers } from '../../server/src/c/parsers';
import type { LinkMap } from '../../server/src/linker/map/link-map';
import { parseMap } from '../../server/src/linker/map/parse-map';
import { certainProblems } from '../../server/src/linker/placement/certain-problems';
import { layOut } from '../../server/src/linker/placement/lay-out';
import type { Link } from '../../server/src/linker/placement/link';
import { readLinkerScript } from '../../server/src/linker/script/read';
import { diskWorkspace } from '../../server/src/project/workspace';

const MAPS = resolve(import.meta.dirname, '../../../shared/corpus/maps');
const folders = existsSync(MAPS) ? readdirSync(MAPS) : [];
const sources = diskWorkspace();

/** Its folder holds a command file that the link did not use. */
const UNUSED_FILE = /Karaoke.*C6713DSK\.cmd$/;
/** Links whose order of allocation we do not reproduce; docs/accuracy.md says why. */
const KNOWN_TO_DIFFER = /EdgeDetection|Scropius|Karaoke/;

function filesOf(folder: string, extension: string): string[] {
  const files = readdirSync(join(MAPS, folder)).map((name) => join(MAPS, folder, name));
  return files.filter((file) => file.endsWith(extension) && !UNUSED_FILE.test(file));
}

function readMap(file: string): LinkMap {
  return parseMap(sources.read(file)!)!;
}

function linkOf(folder: string): Link & { map: LinkMap } {
  const map = readMap(filesOf(folder, '.map')[0]);
  const script = readLinkerScript(filesOf(folder, '.cmd'), { sources });
  const options = { abi: map.abi, compilerVersion: map.version };
  return { program: linkUnits([]), script, map, options };
}

function extents(sections: { name: string; address: number; size: number }[]): object {
  const filled = sections.filter(({ size }) => size > 0);
  return Object.fromEntries(filled.map(({ name, address, size }) => [name, [address, size]]));
}

describe.skipIf(folders.length === 0)('real maps (skipped without ../shared)', () => {
  beforeAll(() => loadParsers(['linker']));

  it.each(folders)('%s: MEMORY and sections agree with the map', (folder) => {
    const link = linkOf(folder);
    const layout = layOut(link);
    expect(folder.startsWith(`${link.map.abi}-${link.map.version}-`)).toBe(true);
    expect(layout.map?.differences).toEqual([]);
    expect(extents(layout.sections)).toEqual(extents(link.map.sections));
    expect(certainProblems(link)).toEqual([]);
    const declared = layout.ranges.filter((range) => range.span);
    for (const { name, origin, length, used } of link.map.ranges) {
      const range = declared.find((each) => each.name === name)!;
      expect(range).toMatchObject({ origin, length });
      // The linker also counts the alignment between the sections of a group.
      expect(Math.abs(range.used - used)).toBeLessThan(8);
    }
  });

  it.each(folders)('%s: allocation from sizes alone', (folder) => {
    const link = linkOf(folder);
    // Where every range seems to have moved, no section keeps the map's address.
    const ranges = link.map.ranges.map((range) => ({
      ...range,
      origin: range.origin - 1,
      length: range.length + 1,
    }));
    const layout = layOut({ ...link, map: { ...link.map, ranges } });
    const replayed = expect(extents(layout.sections));
    (KNOWN_TO_DIFFER.test(folder) ? replayed.not : replayed).toEqual(extents(link.map.sections));
  });

  it('reads the same link from the map and from the link information', () => {
    const both = folders.filter((folder) => filesOf(folder, '_linkInfo.xml').length > 0);
    expect(both.length).toBeGreaterThan(0);
    for (const folder of both) {
      const [text, xml] = ['.map', '_linkInfo.xml'].map((kind) =>
        readMap(filesOf(folder, kind)[0]),
      );
      const pieces = (map: LinkMap): string[] =>
        map.sections
          .flatMap((section) => section.pieces)
          .filter((piece) => piece.size > 0 && piece.name !== '.pad.cinit')
          .map(({ address, size, name, library }) => [address, size, name, library].join())
          .sort();
      expect([xml.abi, xml.version, xml.ranges]).toEqual([text.abi, text.version, text.ranges]);
      expect(extents(xml.sections)).toEqual(extents(text.sections));
      expect(pieces(xml)).toEqual(pieces(text));
      expect(
        [...text.symbols].filter(
          ([name, value]) => /^\w+$/.test(name) && xml.symbols.get(name) !== value,
        ),
      ).toEqual([]);
    }
  });
});
