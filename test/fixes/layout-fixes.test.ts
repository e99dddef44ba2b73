import { describe, expect, it } from 'vitest';
import { prove } from '../../server/src/fixes/prove';
import { columnWalk, inSection, threeStreams } from '../support/kernels';
import { checkProject, verdicts, type Files, type TestOptions } from '../support/project';
import { C6678, longFunction, optimised, script, withFix } from './support';

const SOURCE = { schedule: 'source' } as const;
const ON_C6678 = { settings: { target: 'c6678' } };

async function titles(files: Files, options: TestOptions = SOURCE): Promise<string> {
  const check = await checkProject(files, options);
  expect(check.findings).not.toEqual([]);
  return check.findings
    .flatMap(check.fixes)
    .map(({ title }) => title)
    .join('\n');
}

async function reasons(files: Files, options: TestOptions = SOURCE): Promise<string> {
  const check = await checkProject(files, options);
  return check.findings.map(check.whyNoFix).join('\n');
}

describe('separating arrays', () => {
  it('pads inside one section, where the linker neither drops nor sorts', async () => {
    const { before, after, files } = (await withFix(
      { 'main.c': threeStreams() },
      /^Move h/,
      SOURCE,
    ))!;
    const [fix] = before.fixes(before.findings[0]);

    expect(fix.title).toMatch(
      /^Move h by one cache line \([\d,]+ → [\d,]+ stall cycles\), using 64 bytes more$/,
    );
    expect(files['main.c']).toContain(
      '#pragma DATA_SECTION(h_pad, ".far:w_group")\nchar h_pad[64];',
    );
    expect(fix.bytes).toBe(64);
    expect(verdicts(after)).toEqual([]);
    expect(fix.stallsBefore).toBe(before.report().entries[0].stalls.total);
    expect(fix.stallsAfter).toBe(after.report().entries[0].stalls.total);
    // 3 × 16 KB in lines of 64 bytes is 768.
    expect(after.report().loops[0].l1d.readMisses).toBeLessThan(780);
  });

  it('uses a GROUP for arrays of several files, and keeps their sizes', async () => {
    const header = 'extern float w[4096];\nextern float x[];\n';
    const { files, after } = await optimised(
      {
        'main.c': threeStreams(4096, '#include "data.h"\nfloat h[4096];'),
        'data.h': header,
        'data.c': '#include "data.h"\nfloat w[4096];\nfloat x[4096];\n',
        'link.cmd': script(C6678),
      },
      ON_C6678,
    );
    expect(files['data.h']).toBe(header);
    expect(files['link.cmd']).toMatch(
      /GROUP\n {4}\{\n {8}\.far:w\n {8}\.far:x \{ \. \+= 0x\w+; \*\(\.far:x\) \}/,
    );
    expect(verdicts(after)).toEqual([]);
  });

  it('goes before a rule whose input list would take the arrays', async () => {
    const main = threeStreams(4096, 'float w[N], x[N], h[N];');
    const linker = script(C6678, '    .far { *(.far) } > L2SRAM');
    expect(
      verdicts((await optimised({ 'main.c': main, 'link.cmd': linker }, ON_C6678)).after),
    ).toEqual([]);
  });

  it('writes the pragmas of C++ without a name', async () => {
    const { files, after } = await optimised({ 'main.cpp': threeStreams() }, SOURCE);
    expect(files['main.cpp']).toContain('#pragma DATA_SECTION(".far:w_group")\nfloat h[N];');
    expect(verdicts(after)).toEqual([]);
  });

  it('puts no pragma inside a declaration that begins with a keyword or an empty macro', async () => {
    const source = threeStreams(
      4096,
      '#define PUBLIC\nfar float w[N];\nPUBLIC float x[N];\nfar float h[N];',
    );
    const { files } = await optimised({ 'main.c': source }, SOURCE);
    expect(files['main.c']).toContain('_group")\nPUBLIC float x[N];');
    expect(files['main.c']).toContain('_group")\nfar float h[N];');
  });

  const alignedToWays = threeStreams(
    4096,
    ['w', 'x', 'h']
      .map((name) => `#pragma DATA_ALIGN(${name}, 16384)\nfloat ${name}[N];`)
      .join('\n'),
  );

  it('lowers an alignment that would undo the padding', async () => {
    const { files, after } = await optimised({ 'main.c': alignedToWays }, SOURCE);
    expect(files['main.c']).toContain('#pragma DATA_ALIGN(h, 64)');
    expect(verdicts(after)).toEqual([]);
  });

  it.each([
    ['tests it', 'result = sum + ((int)h & 0x3FFF);'],
    ['hands the array to code without source', 'result = sum; circular(h);'],
  ])('keeps an alignment where the program %s', async (_, use) => {
    const { files } = await optimised(
      { 'main.c': alignedToWays.replace('result = sum;', use) },
      SOURCE,
    );
    expect(files['main.c']).toContain('#pragma DATA_ALIGN(h, 16384)');
  });

  it('leaves arrays alone that the program walks across', async () => {
    const source = threeStreams(
      4096,
      inSection('.far:all', ['float w[N]', 'float x[N]', 'float h[N]']),
    );
    const across = source.replace(
      'result = sum;',
      'for (i = 0; i < 3 * N; i += N) sum += w[i]; result = sum;',
    );
    expect(await reasons({ 'main.c': across })).toContain('beyond the bounds of w');
  });

  it.each([
    ['.shared > L2SRAM', '.shared', 'suggests an agreed address'],
    ['.kept : load = DDR3, run = L2SRAM', '.kept', 'is copied to where it runs'],
  ])('keeps sizeof and the place of a section written as %s', async (rule, section, reason) => {
    const source = threeStreams(
      4096,
      inSection(section, ['float w[N]', 'float x[N]', 'float h[N]']),
    );
    const measured = source.replace(
      'result = sum;',
      'result = sum + sizeof w + sizeof x + sizeof h;',
    );
    expect(
      await reasons({ 'main.c': measured, 'link.cmd': script(C6678, rule) }, ON_C6678),
    ).toContain(reason);
  });

  it('gives no pragma to an array that a header defines in several files', async () => {
    const files = {
      'main.c': threeStreams(4096, '#include "data.h"'),
      'other.c': '#include "data.h"\nfloat first(void) { return w[0] + x[0] + h[0]; }\n',
      'data.h': 'float w[4096];\nfloat x[4096];\nfloat h[4096];\n',
    };
    expect((await optimised(files, SOURCE)).files['data.h']).not.toContain('#pragma');
  });

  it('offers DATA_MEM_BANK for a bank conflict', async () => {
    const source = `short a[1024], b[1024];
int main(void) { int i, k, s = 0; for (k = 0; k < 20; k++) for (i = 0; i < 1024; i++) s += a[i] * b[i]; return s; }`;
    const { files, after } = (await withFix(
      { 'main.c': source },
      /^Start a and b in banks 0 and 4/,
    ))!;
    expect(files['main.c']).toContain(
      '#pragma DATA_MEM_BANK(a, 0)\n#pragma DATA_MEM_BANK(b, 4)\nshort a',
    );
    expect(verdicts(after)).toEqual([]);
  });
});

describe('padding rows', () => {
  it('cures a column walk, in every declaration', async () => {
    const main = `#include "m.h"\n${columnWalk(128, 256)}`;
    const { files, after, titles } = (await withFix(
      { 'main.c': main, 'm.h': 'extern int m[][256];\n' },
      /^Pad/,
      SOURCE,
    ))!;
    expect(titles[0]).toMatch(/^Pad the rows of m by 16 elements .* using 8 KB more$/);
    expect(files['main.c']).toContain('int m[128][256 + 16];');
    expect(files['m.h']).toBe('extern int m[][256 + 16];\n');
    expect(verdicts(after)).toEqual([]);
  });

  it.each([
    ['sizeof', 'result += sizeof m;'],
    ['the size of a row', 'result += sizeof m[0];'],
    ['a flat pointer', '{ int *p = &m[0][0]; result += p[300]; }'],
    ['a pointer to a row', '{ int *p = m[1]; result += p[300]; }'],
    ['a walk through row 0', 'for (c = 0; c < 8; c++) result += m[0][c * 100];'],
    [
      'a subscript past the row',
      'for (r = 0; r < 2; r++) for (c = 0; c < 256; c++) result += m[r][c + 1];',
    ],
    ['a copy of the whole', 'send(m, 131072);'],
    ['code of another build', '\n#ifdef DUMP\n    send(m, 131072);\n#endif\n'],
  ])('is withheld where %s can see the shape', async (_, use) => {
    expect(await titles({ 'main.c': columnWalk(128, 256, use) })).not.toContain('Pad');
  });

  it.each<[string, Files]>([
    ['assembly names the array', { 'copy.asm': '  .ref m\n  MVKL m, A4\n' }],
    [
      'another file sees it as flat',
      { 'other.c': 'extern int m[32768];\nint last(void) { return m[32767]; }\n' },
    ],
    [
      'a typedef gives another declaration its rows',
      {
        'other.c':
          'typedef int Row[256];\nextern Row m[128];\nint last(void) { return m[127][255]; }\n',
      },
    ],
  ])('is withheld where %s', async (_, others) => {
    expect(await titles({ 'main.c': columnWalk(128, 256), ...others })).not.toContain('Pad');
  });

  it('needs braces around the rows of an initialiser', async () => {
    const initialised = (values: string): Files => ({
      'main.c': columnWalk(128, 256).replace('[256];', `[256] = ${values};`),
    });
    expect(await titles(initialised('{ { 1, 2 }, { 3 } }'))).toContain('Pad');
    expect(await titles(initialised('{ 1, 2, 3 }'))).not.toContain('Pad');
  });

  it('says what stands in the way', async () => {
    const source = columnWalk(128, 256, 'result += sizeof m;').replace(
      'int r, c, sum = 0;',
      'int r, c; float sum = 0;',
    );
    expect(await reasons({ 'main.c': source })).toBe(
      'm must keep its shape: sizeof measures it. The loops over c and r must keep their order: the floating-point operations on sum would change their order.',
    );
  });
});

describe('spacing members', () => {
  const inStructure = (use: string, initializer = ''): Files => ({
    'main.c': threeStreams(4096, `struct S { float w[N], x[N], h[N]; } s${initializer};`)
      .replace('w[i] * x[i] * h[i]', 's.w[i] * s.x[i] * s.h[i]')
      .replace('return 0;', `${use} return 0;`),
  });

  it('works inside one declaration', async () => {
    const { files, after } = await optimised(inStructure(''), SOURCE);
    expect(files['main.c']).toContain('float w[N], w_pad[16], x[N], x_pad[16], h[N];');
    expect(verdicts(after)).toEqual([]);
  });

  it.each([
    ['result = sizeof s;', '', 'sizeof measures it'],
    ['result = ((float *)&s)[N];', '', 'used as another type'],
    ['send(s.w, 3 * N);', '', 'goes to send'],
    ['', ' = { { 1 }, { 2 }, { 3 } }', 'an initialiser lists its members'],
  ])('is withheld with "%s%s"', async (use, initializer, reason) => {
    expect(await reasons(inStructure(use, initializer))).toContain(reason);
  });
});

describe('ordering functions', () => {
  it('gives functions of one file a subsection of their own', async () => {
    const source = `${longFunction('first', 30)}${longFunction('between', 100)}${longFunction('second', 30)}
int main(void) { unsigned i, v = between(1); for (i = 0; i < 200; i++) v = second(first(v)); return v; }`;
    const linker = { 'link.cmd': script({ IRAM: [0, 0x40000] }) };
    const options = { settings: { target: 'c6713' } };
    const { layout } = (await checkProject({ 'main.c': source, ...linker }, options)).analysis;
    // As many statements as put the second function the 4 KB of L1P behind the first.
    const statements = Math.round(
      (100 * (4096 - layout.symbols.get('first')!.size)) / layout.symbols.get('between')!.size,
    );
    const colliding = source.replace(
      longFunction('between', 100),
      longFunction('between', statements),
    );
    const { before, files, after } = await optimised({ 'main.c': colliding, ...linker }, options);
    expect(verdicts(before)).toEqual(['warning l1p-conflict']);
    expect(files['main.c']).toContain(
      '#pragma CODE_SECTION(second, ".text:first_group")\nunsigned second',
    );
    expect(verdicts(after)).toEqual([]);
  });
});

describe('the proof', () => {
  async function proofOf(before: string, text: string) {
    const source = threeStreams();
    const check = await checkProject({ 'main.c': source }, SOURCE);
    const start = source.indexOf(before);
    const edits = [{ span: { file: '/project/main.c', start, end: start }, text }];
    return prove({ title: 'Try', edits }, check.findings[0], check);
  }

  it('rejects a pad that the linker drops', async () => {
    expect(await proofOf('float h', 'char pad[64];\n')).toMatchObject({
      obstacle: 'saves no cycles',
    });
  });

  it('rejects an edit that cures by breaking the code', async () => {
    expect(await proofOf('for (', '@@ ) ( ')).toEqual({
      obstacle: 'gives code that is not understood',
    });
  });

  it('rejects a cure that raises another finding', async () => {
    const proof = await proofOf('float h', '#pragma DATA_SECTION(h, ".nowhere")\n');
    expect(proof).toMatchObject({
      obstacle: expect.stringMatching(/^would raise unplaced-section/),
    });
  });
});
