import fc from 'fast-check';
import { expect, it } from 'vitest';
import { discoverProjects } from './discover';
import { decode } from './encoding';
import { InputError } from './errors';
import { memoryWorkspace } from './workspace';

const CASES = Number(process.env.FUZZ_CASES ?? 400);

const SAMPLES: Record<string, string> = {
  '.cproject': `<cproject><configuration name="Debug"><folderInfo resourcePath="">
    <option superClass="x.compilerID.INCLUDE_PATH" value="&quot;\${workspace_loc:/\${ProjName}}&quot;"/>
    <option superClass="x.linkerID.STACK_SIZE" value="0x10"/></folderInfo>
    <entry excluding="b*.c|old" name=""/></configuration></cproject>`,
  '.project': `<p><name>p</name><link><name>x</name><type>2</type><locationURI>V/%20</locationURI></link>
    <variable><name>V</name><value>\${V}\${V}</value></variable></p>`,
  'a.pjt': `[Project Settings]\nProjectDir="C:\\a\\"\nConfig="Debug"\n[Source Files]\nSource="a.c"
    Source="a.cmd"\n["Compiler" Settings: "Debug"]\nOptions=-i"C:\\a\\.." -d"N=1" -mv6400`,
  'a.projectspec':
    '<s><project name="a" compilerBuildOptions="-I.."><file path="."/></project></s>',
  'compile_commands.json': '[{ "directory": "/", "file": "project/a.c", "command": "cl6x -D N" }]',
  'stallscope.json': '{ "exclude": ["x/**"], "includePaths": [".."], "defines": { "N": 1 } }',
  'a.cmd': '-l b.cmd\nMEMORY { A: o = 0 l = 1 }',
  'b.cmd': '-l a.cmd\nSECTIONS { }',
  'a.map': 'TMS320C6x Linker PC v7.4.4\n  00000000  00000020  a.obj (.text)',
  'b.c': '#if 1\n#include "a.c"\n#else\n#endif\nint main() { f(); }',
};

const INSERTS = [
  '',
  '',
  '"',
  '<',
  '>',
  '/',
  '\\',
  '..',
  '${',
  '*',
  '[',
  '{',
  '}',
  '\n',
  '&#x0;',
  '%',
];

const damage = fc.array(fc.tuple(fc.nat(400), fc.nat(6), fc.constantFrom(...INSERTS)), {
  maxLength: 3,
});
const damagedFile = fc
  .tuple(fc.constantFrom(...Object.keys(SAMPLES)), damage)
  .map(([name, cuts]) => {
    const text = cuts.reduce((whole, [at, length, insert]) => {
      const start = at % (whole.length + 1);
      return whole.slice(0, start) + insert + whole.slice(start + length);
    }, SAMPLES[name]);
    return [name, text] as const;
  });

it('finds files that exist, or names the fault, whatever the damage to a project', () => {
  const check = (files: (readonly [string, string])[], path: string) => {
    const workspace = memoryWorkspace({ ...Object.fromEntries(files), 'a.c': 'int main() {}' });
    try {
      const found = discoverProjects(workspace, path).flatMap((project) => [
        ...project.sourceFiles,
        ...project.linkerFiles,
      ]);
      expect(found.filter((file) => !workspace.read(file))).toEqual([]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  };
  const path = fc.constantFrom('/project', '/project/a.c');
  fc.assert(fc.property(fc.array(damagedFile, { maxLength: 6 }), path, check), {
    seed: 1,
    numRuns: CASES,
  });
});

it('keeps the code around a comment of arbitrary bytes', () => {
  const check = (comment: number[]) => {
    const bytes = Buffer.concat([
      Buffer.from('int a; /* '),
      Buffer.from(comment),
      Buffer.from(' */ int b;'),
    ]);
    expect(decode(bytes).text).toMatch(/^int a; \/\* .* \*\/ int b;$/s);
  };
  fc.assert(fc.property(fc.array(fc.integer({ min: 32, max: 255 })), check), {
    seed: 1,
    numRuns: CASES,
  });
});
