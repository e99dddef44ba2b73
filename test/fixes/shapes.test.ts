import { describe, expect, it } from 'vitest';
import { inSection } from '../support/kernels';
import { checkProject, verdicts, type Files } from '../support/project';
import { C6678, HAS_GCC, optimised, outputOnHost, script, withFix } from './support';

const ON_C6713 = { settings: { target: 'c6713' } };

function program(declarations: string, statements: string): Files {
  const main = `#include <stdio.h>
#include <string.h>
${declarations}
int main(void)
{
    int r, c;
    float sum = 0;
    ${statements}
    printf("%f\\n", sum);
    return 0;
}
`;
  const linker = script({ IRAM: [0, 0x40000] }).replaceAll('0xE000', '0x4000');
  return { 'main.c': main, 'link.cmd': linker };
}

const FILL = 'for (r = 0; r < 32; r++) for (c = 0; c < 128; c++) m[r][c] = r + c * 0.1f;';
const WALK = 'for (c = 0; c < 128; c++) for (r = 0; r < 32; r++) sum += m[r][c];';

function passing(parameter: string, calls: string, more = ''): Files {
  const declarations = `float m[32][128], other[32][128];
float columns(int, float [][128]);
${more}
float columns(int r, ${parameter})
{
    int c;
    float sum = 0;
    ${WALK}
    return sum;
}`;
  return program(declarations, `${FILL}\nsum = ${calls};`);
}

function streams(declarations: string, locals: string, prefix: string, after: string): Files {
  const names = ['w', 'x', 'h'].map((name) => `${prefix}${name}[c]`);
  const fills = names.map((name) => `for (c = 0; c < 1024; c++) ${name} = c % 7;`).join('\n');
  const product = `for (c = 0; c < 1024; c++) sum += ${names.join(' * ')};`;
  return program(declarations, [locals, fills, product, after].join('\n'));
}

async function curedText(files: Files): Promise<string> {
  const outcome = await optimised(files, ON_C6713);
  expect(verdicts(outcome.before)).toEqual(['warning l1d-thrashing']);
  expect(verdicts(outcome.after)).toEqual([]);
  if (HAS_GCC) expect(outputOnHost(outcome.files)).toBe(outputOnHost(files));
  return outcome.files['main.c'];
}

async function reasons(files: Files): Promise<string> {
  const check = await checkProject(files, ON_C6713);
  return check.findings.map(check.whyNoFix).join('\n');
}

describe('a matrix that is passed to a function', () => {
  it.each(['float m[32][128]', 'float (*m)[128]'])('is padded along with %s', async (parameter) => {
    const forwarding = 'float forward(float rows[][128]) { return columns(0, rows); }';
    const text = await curedText(passing(parameter, 'forward(m) + columns(0, other)', forwarding));
    expect(text.match(/\[128 \+ 8\]/g)).toHaveLength(5);
  });

  it.each([
    ['a cast', 'columns(0, (float (*)[128])m)', '', 'uses it as a whole'],
    ['a later row', 'columns(0, m) + columns(0, other + 0 * r)', '', 'also given rows'],
    ['a pointer to it', 'columns(0, m)', 'float (*f)(int, float [][128]) = columns;', 'mention'],
    [
      'a flat walk',
      'columns(0, m) + last(m)',
      'float last(float a[][128]) { float *p = a[0]; return p[4095]; }',
      'through a pointer',
    ],
  ])('keeps its rows with %s', async (_, calls, more, reason) => {
    expect(await reasons(passing('float m[][128]', calls, more))).toContain(reason);
  });
});

describe('a matrix inside a structure', () => {
  const inside = (more: string, after = ''): Files =>
    program(
      `struct { int n; float m[32][128]; } g;\n${more}`,
      (FILL + WALK).replaceAll('m[r]', 'g.m[r]') + after,
    );

  it('has its rows padded', async () => {
    expect(await curedText(inside(''))).toContain('float m[32][128 + 8]; } g;');
  });

  it.each([
    ['sizeof measures it', '', 'sum += sizeof g.m[0];'],
    ['flat holds its address', 'float *flat = g.m[0];', 'sum += flat[4095];'],
    ['through a pointer', '', 'sum += *(&g.m[0][0] + 4095);'],
  ])('keeps them, saying "%s"', async (reason, more, after) => {
    expect(await reasons(inside(more, after))).toContain(reason);
  });
});

describe('what a program can see of a shape', () => {
  const ARRAYS = 'float w[1024]; float x[1024]; float h[1024];';
  const FLAT = 'for (c = 0; c < 2048; c++) sum += p[c] * c;';

  it('adds to a length whose macro has no parentheses', async () => {
    const declarations = '#define BITS 1 << 7\n#define W BITS\nfloat m[32][W];';
    expect(await curedText(program(declarations, FILL + WALK))).toContain('m[32][(W) + 8]');
  });

  it('keeps the length of an array whose end is found from its address', async () => {
    const files = streams('', ARRAYS, '', 'sum += (float *)(&w + 1) - w;');
    expect(await curedText(files)).toContain('float w[1024];');
  });

  it.each([
    [
      'a subscript runs on into the next rows',
      program(
        'float m[32][128];',
        `${FILL}${WALK} r = 2; c = 0; while (c < 300) sum += m[r][c++];`,
      ),
      'beyond the bounds of m',
    ],
    [
      'a pointer walks across members',
      streams(`struct { ${ARRAYS} } g;`, 'float *p = g.w;', 'g.', FLAT),
      'beyond the bounds of p',
    ],
    [
      'it does so on the stack',
      streams('', `struct { ${ARRAYS} } g; float *p = g.w;`, 'g.', FLAT),
      'one on the stack',
    ],
    [
      'members are subtracted',
      streams(`struct { ${ARRAYS} } g;`, '', 'g.', 'sum += g.h - g.w;'),
      'pointers into it are subtracted',
    ],
    ['arrays are subtracted', streams(ARRAYS, '', '', 'sum += h - w;'), 'from w to h'],
  ])('withholds the fix where %s', async (_, files, reason) => {
    expect(await reasons(files)).toContain(reason);
  });
});

describe('data that was not cached', () => {
  it('is cached although it then overflows L1D', async () => {
    const files = {
      ...program(
        inSection('.ddr', ['float frame[150000]']),
        'for (r = 0; r < 8; r++) for (c = 0; c < 20000; c++) sum += frame[c];',
      ),
      'link.cmd': script({ L2SRAM: C6678.L2SRAM, DDR3: C6678.DDR3 }, '    .ddr > DDR3'),
    };
    const outcome = await withFix(files, /^Enable caching/, { settings: { target: 'c6678' } });
    expect(outcome?.after.findings.map(({ rule }) => rule)).toEqual(['l1d-capacity']);
  });
});
