import { describe, expect, it } from 'vitest';
import { prove } from '../../server/src/fixes/prove';
import { columnWalk, threeStreams } from '../support/kernels';
import {
  afterEdits,
  checkProject,
  verdicts,
  type Files,
  type TestOptions,
} from '../support/project';

const SOURCE = { schedule: 'source' } as const;

async function fixed(files: Files, options: TestOptions = SOURCE) {
  const check = await checkProject(files, options);
  const [fix] = check.fixes(check.findings[0]);
  const edited = afterEdits(files, fix.edits);
  return { check, fix, edited, recheck: await checkProject(edited, options) };
}

describe('separating arrays', () => {
  it('pads inside one section, where the linker neither drops nor sorts', async () => {
    const { check, fix, edited, recheck } = await fixed({ 'main.c': threeStreams() });

    expect(fix.title).toMatch(
      /^Move h by one cache line \([\d,]+ → [\d,]+ stall cycles\), using 64 bytes more$/,
    );
    expect(edited['main.c']).toContain(
      '#pragma DATA_SECTION(h_pad, ".far:w_group")\nchar h_pad[64];',
    );
    expect(fix.bytes).toBe(64);
    expect(verdicts(recheck)).toEqual([]);
    expect(fix.stallsBefore).toBe(check.report().entries[0].stalls.total);
    expect(fix.stallsAfter).toBe(recheck.report().entries[0].stalls.total);
    expect(recheck.report().loops[0].l1d.readMisses).toBeLessThan(780);
  });

  it.each<[string, TestOptions]>([
    ['the compiler’s schedule', {}],
    ['COFF', { settings: { abi: 'coff', compilerVersion: '7.4' } }],
  ])('leaves no finding under %s', async (_, options) => {
    const { recheck } = await fixed({ 'main.c': threeStreams() }, options);
    expect(verdicts(recheck)).toEqual([]);
  });

  it('handles arrays of one declaration', async () => {
    const { recheck } = await fixed({ 'main.c': threeStreams(4096, 'float w[N], x[N], h[N];') });
    expect(verdicts(recheck)).toEqual([]);
  });

  it('edits the header too for arrays of several files', async () => {
    const { edited, recheck } = await fixed({
      'main.c': threeStreams(4096, '#include "data.h"\nfloat h[4096];'),
      'data.h': 'extern float w[4096];\nextern float x[];\n',
      'data.c': '#include "data.h"\nfloat w[4096];\nfloat x[4096];\n',
    });
    expect(edited['data.h']).toBe('extern float w[4096 + 16];\nextern float x[];\n');
    expect(verdicts(recheck)).toEqual([]);
  });

  const alignedToWays = threeStreams(
    4096,
    ['w', 'x', 'h']
      .map((name) => `#pragma DATA_ALIGN(${name}, 16384)\nfloat ${name}[N];`)
      .join('\n'),
  );

  it('lowers an alignment that would undo the padding', async () => {
    const { edited, recheck } = await fixed({ 'main.c': alignedToWays });
    expect(edited['main.c']).toContain('#pragma DATA_ALIGN(h, 128)');
    expect(verdicts(recheck)).toEqual([]);
  });

  it('keeps an alignment where the program computes with addresses', async () => {
    const source = alignedToWays.replace('result = sum;', 'result = sum + ((int)h & 0x3FFF);');
    const check = await checkProject({ 'main.c': source }, SOURCE);
    expect(check.fixes(check.findings[0])).toEqual([]);
  });

  it('keeps the size of arrays that sizeof measures', async () => {
    const source = threeStreams().replace('i < N', 'i < sizeof w / sizeof w[0]');
    const { edited } = await fixed({ 'main.c': source });
    expect(edited['main.c']).toContain('float w[N];');
  });
});

describe('padding rows', () => {
  it('cures a column walk', async () => {
    const { fix, edited, recheck } = await fixed({ 'main.c': columnWalk(128, 256) });
    expect(fix.title).toContain('Pad the rows of m by 16 elements');
    expect(edited['main.c']).toContain('int m[128][256 + 16];');
    expect(fix.bytes).toBe(128 * 64);
    expect(verdicts(recheck)).toEqual([]);
  });

  it('is offered where capacity misses that were there before remain', async () => {
    const repeated = columnWalk(128, 128).replace(
      '    for (c',
      '    int k;\n    for (k = 0; k < 4; k++) for (c',
    );
    const { check, recheck } = await fixed({ 'main.c': repeated });
    expect(verdicts(check)).toEqual(['warning l1d-thrashing']);
    expect(verdicts(recheck)).toEqual(['warning l1d-capacity']);
  });

  it.each([
    ['sizeof', 'result += sizeof m;'],
    ['the size of a row', 'result += sizeof m[0];'],
    ['a flat pointer', '{ int *p = &m[0][0]; result += p[300]; }'],
    ['a pointer to a row', '{ int *p = m[1]; result += p[300]; }'],
    ['a walk through row 0', 'for (c = 0; c < 8; c++) result += m[0][c * 100];'],
    ['a copy of the whole', 'send(m, 131072);'],
  ])('is withheld where %s can see the shape', async (_, use) => {
    const check = await checkProject({ 'main.c': columnWalk(128, 256, use) }, SOURCE);
    expect(check.fixes(check.findings[0]).filter(({ title }) => title.startsWith('Pad'))).toEqual(
      [],
    );
  });

  it('is withheld where assembly names the array', async () => {
    const files = { 'main.c': columnWalk(128, 256), 'copy.asm': '  .ref m\n  MVKL m, A4\n' };
    const check = await checkProject(files, SOURCE);
    expect(check.fixes(check.findings[0]).filter(({ title }) => title.startsWith('Pad'))).toEqual(
      [],
    );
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
    expect(await proofOf('float h', 'char pad[64];\n')).toBeUndefined();
  });

  it('rejects an edit that cures by breaking the code', async () => {
    expect(await proofOf('for (', '@@ ) ( ')).toBeUndefined();
  });

  it('rejects a cure that raises another finding', async () => {
    expect(await proofOf('float h', '#pragma DATA_SECTION(h, ".nowhere")\n')).toBeUndefined();
  });
});
