import type { Settings } from '../../server/src/project/settings';
import type { RuleId } from '../../server/src/rules/finding';
import { inSection } from '../support/kernels';
import type { Files } from '../support/project';
import { C6678, longFunction, script } from './support';

export interface PlantedCase {
  name: string;
  rule: RuleId;
  files: Files;
  settings: Settings;
  /** Of the avoidable stalls, where that is less than nine tenths. */
  leastSaved?: number;
}

interface Streams {
  declarations: string;
  arrays?: string[];
  length?: number;
  locals?: string;
  type?: string;
  passes?: number;
}

/** Fills arrays one by one, then reads them in step. */
function streams({
  declarations,
  arrays = ['w', 'x', 'h'],
  length = 4096,
  locals = '',
  type = 'float',
  passes = 1,
}: Streams): string {
  const fills = arrays.map(
    (name, seed) => `    for (i = 0; i < N; i++) ${name}[i] = (i + ${seed}) % 7;`,
  );
  return `#include <stdio.h>
#include <stdlib.h>
#define N ${length}
${declarations}
int main(void)
{
    int i, pass;
    ${type} sum = 0;
    ${locals}
${fills.join('\n')}
    for (pass = 0; pass < ${passes}; pass++)
        for (i = 0; i < N; i++)
            sum += ${arrays.map((name) => `${name}[i]`).join(' * ')};
    printf("%f\\n", (double)sum);
    return 0;
}
`;
}

function columns(declaration: string, rows: number, width: number, locals = ''): string {
  return `#include <stdio.h>
${declaration}
int main(void)
{
    int r, c;
    float sum = 0;
    ${locals}
    for (r = 0; r < ${rows}; r++)
        for (c = 0; c < ${width}; c++)
            m[r][c] = (r * 3 + c) % 11 * 0.1f;
    for (c = 0; c < ${width}; c++)
        for (r = 0; r < ${rows}; r++)
            sum += m[r][c];
    printf("%f\\n", sum);
    return 0;
}
`;
}

function calls(pragmas: string, definitions: string): string {
  return `#include <stdio.h>
${pragmas}
${definitions}
int main(void)
{
    unsigned i, v = 1;
    for (i = 0; i < 200; i++)
        v = second(first(v));
    printf("%u\\n", v);
    return 0;
}
`;
}

const each = (names: string, declare: (name: string) => string): string =>
  names.split(' ').map(declare).join('\n');
const plain = (type: string, names = 'w x h'): string =>
  each(names, (name) => `${type} ${name}[N];`);
const sectioned = (sections: Record<string, string>, type = 'float'): string =>
  Object.entries(sections)
    .map(([name, section]) => inSection(section, [`${type} ${name}[N]`]))
    .join('\n');

function on6678(
  name: string,
  rule: RuleId,
  main: string,
  rules = '',
  more: Files = {},
  settings: Settings = {},
): PlantedCase {
  return {
    name,
    rule,
    files: { 'main.c': main, 'link.cmd': script(C6678, rules), ...more },
    settings: { target: 'c6678', ...settings },
  };
}

function on(target: string, name: string, rule: RuleId, main: string, linker: string): PlantedCase {
  return { name, rule, files: { 'main.c': main, 'link.cmd': linker }, settings: { target } };
}

const CACHED_DDR = {
  cacheable: [{ origin: 0x80000000, length: 0x20000000 }],
  cache: { l2: 0x8000 },
};
const TWO_FUNCTIONS = longFunction('first', 60) + longFunction('second', 60);
const FIVE = ['a', 'b', 'c', 'd', 'e'];

export const PLANTED_CASES: PlantedCase[] = [
  on6678('three arrays a way apart', 'l1d-thrashing', streams({ declarations: plain('float') })),
  on6678(
    'the same in COFF',
    'l1d-thrashing',
    streams({ declarations: plain('float') }),
    '',
    {},
    { abi: 'coff', compilerVersion: '7.4' },
  ),
  on6678('static arrays', 'l1d-thrashing', streams({ declarations: plain('static float') })),
  on6678(
    'arrays of one declaration',
    'l1d-thrashing',
    streams({ declarations: 'float w[N], x[N], h[N];' }),
  ),
  on6678(
    'initialised arrays',
    'l1d-thrashing',
    streams({ declarations: each('w x h', (name) => `float ${name}[N] = { 1 };`) }),
  ),
  on6678(
    'five streams',
    'l1d-thrashing',
    streams({ declarations: plain('float', FIVE.join(' ')), arrays: FIVE }),
  ),
  on6678(
    'arrays aligned to a way',
    'l1d-thrashing',
    streams({
      length: 3000,
      declarations: each(
        'w x h',
        (name) => `#pragma DATA_ALIGN(${name}, 16384)\nfloat ${name}[N];`,
      ),
    }),
  ),
  on6678(
    'arrays of a named section',
    'l1d-thrashing',
    streams({ declarations: sectioned({ w: '.samples', x: '.samples', h: '.samples' }) }),
    '    .samples > L2SRAM',
  ),
  on6678(
    'arrays of two files',
    'l1d-thrashing',
    streams({ declarations: '#include "data.h"\nfloat h[N];' }),
    '',
    {
      'data.h': 'extern float w[4096];\nextern float x[];\n',
      'data.c': '#include "data.h"\nfloat w[4096];\nfloat x[4096];\n',
    },
  ),
  on6678(
    'sections of a GROUP',
    'l1d-thrashing',
    streams({ declarations: sectioned({ w: '.w', x: '.x', h: '.h' }) }),
    '    GROUP { .w .x .h } > L2SRAM',
  ),
  on6678(
    'sections aligned by their rules',
    'l1d-thrashing',
    streams({ length: 2048, declarations: sectioned({ w: '.w', x: '.x', h: '.h' }) }),
    each('.w .x .h', (name) => `    ${name} : align(0x4000) > L2SRAM`),
  ),
  on6678(
    'members of a structure',
    'l1d-thrashing',
    streams({
      declarations: 'struct {\n    float w[N];\n    float x[N];\n    float h[N];\n} s;',
      arrays: ['s.w', 's.x', 's.h'],
    }),
  ),
  on6678(
    'heap blocks',
    'l1d-thrashing',
    streams({
      declarations: '',
      locals: each('w x h', (name) => `float *${name} = malloc(N * sizeof(float));`),
    }),
  ),
  on6678(
    'automatic arrays',
    'l1d-thrashing',
    streams({ declarations: '', locals: plain('float') }),
  ),
  on6678('a walk down columns', 'l1d-thrashing', columns('float m[128][256];', 128, 256)),
  on6678(
    'columns of an automatic matrix',
    'l1d-thrashing',
    columns('', 48, 256, 'float m[48][256];'),
  ),
  on6678(
    'streams in one L2 set',
    'l2-conflict',
    streams({
      declarations: sectioned(Object.fromEntries(FIVE.map((name) => [name, '.ddr']))),
      arrays: FIVE,
      length: 32_768,
    }),
    '    .ddr > DDR3',
    {},
    CACHED_DDR,
  ),
  on6678(
    'arrays in uncached DDR3',
    'uncached-access',
    streams({
      declarations: sectioned({ w: '.ddr', x: '.ddr' }),
      arrays: ['w', 'x'],
      length: 3000,
    }),
    '    .ddr > DDR3',
  ),
  on6678(
    'a stack in uncached DDR3',
    'uncached-access',
    streams({ declarations: '', locals: plain('float', 'w'), arrays: ['w'], length: 3000 }),
    '    .stack > DDR3',
  ),
  on6678(
    'functions a cache apart',
    'l1p-conflict',
    calls(
      '#pragma CODE_SECTION(first, ".one")\n#pragma CODE_SECTION(second, ".two")',
      TWO_FUNCTIONS,
    ),
    '    .one > 0x00840000\n    .two > 0x00848000',
  ),
  on(
    'c6416',
    'short arrays on a C64x',
    'l1d-thrashing',
    streams({ declarations: plain('short'), type: 'int' }),
    script({ ISRAM: [0, 0x100000] }),
  ),
  on6678(
    'two arrays in one bank',
    'l1d-bank-conflict',
    streams({
      declarations: plain('short', 'w x'),
      arrays: ['w', 'x'],
      length: 1024,
      type: 'int',
      passes: 20,
    }),
  ),
  on(
    'c6713',
    'three arrays on a C671x',
    'l1d-thrashing',
    streams({ declarations: plain('float'), length: 1024 }),
    script({ IRAM: [0, 0x30000] }),
  ),
  // Every uncached stall counts as avoidable, but each line must still come from DDR2 once.
  {
    leastSaved: 0.85,
    ...on(
      'c6748',
      'a frame too large for the chip',
      'uncached-access',
      streams({ declarations: sectioned({ w: '.ddr' }), arrays: ['w'], length: 100_000 }),
      script({ L2RAM: [0x11800000, 0x40000], DDR2: [0xc0000000, 0x8000000] }, '    .ddr > DDR2'),
    ),
  },
];
