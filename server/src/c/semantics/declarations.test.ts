import { beforeAll, describe, expect, it } from 'vitest';
import { printInitializer, translate, type Translated } from '../../../../test/c/support';
import { linkUnits } from '../link';
import { loadParsers } from '../parsers';
import { typeName } from '../types/types';

beforeAll(() => loadParsers(['c']));

describe('declarators', () => {
  it.each([
    ['int *x[3]', 'int32_t*[3]'],
    ['int (*x)[3]', 'int32_t[3]*'],
    ['void (*x[2])(int, char *)', 'void(int32_t, int8_t*)*[2]'],
    ['long unsigned int const x', 'uint32_t'],
    ['const int n = 4; char x[2 * n]', 'int8_t[8]'],
    ['char far *x', 'int8_t*'],
    ['int (*x)(char) NO_THROW', 'int32_t(int8_t)*'],
    ['char x[8] ALIGNED(64) = { 0 }', 'int8_t[8]'],
    ['static x', 'int32_t'],
    ['const x = 1', 'int32_t'],
    ['typedef float Row[4]; Row far x[2]', 'float[4][2]'],
    ['typedef int (*Call)(float y[]); Call x', 'int32_t(float*)*'],
    ['typedef int Int16; Int16 x', 'int32_t'],
    ['float near, far, x', 'float'],
    ['API_EXPORT short x', 'int16_t'],
    ['MODULE(core) short x', 'int16_t'],
    ['short y; __typeof__(y) *x', 'int16_t*'],
    ['char x[] = "ab" "c"', 'int8_t[4]'],
    ['extern int x[]; int x[5]', 'int32_t[5]'],
  ])('%s', (source, type) => expect(typeName(translate(`${source};`).object('x').type)).toBe(type));

  it('sizes long and pointers by the target', () => {
    const sizes = (options: Parameters<typeof translate>[1]) =>
      translate('long a; char *b;', options).objects.map(({ type }) => type.size);
    expect(sizes({ abi: 'eabi' })).toEqual([4, 4]);
    expect(sizes({ abi: 'coff' })).toEqual([8, 4]);
    expect(sizes({ core: 'c7x' })).toEqual([8, 8]);
    expect(translate('long a = 1L << 39;', { abi: 'coff' }).object('a').initializer).toMatchObject([
      { value: { value: -(2 ** 39) } },
    ]);
  });

  it('packs COFF bit-fields into the smallest container', () => {
    const source = 'struct { int a : 4; } small; struct { char a : 4; int : 22; } padded;';
    const layouts = (abi: 'coff' | 'eabi') =>
      translate(source, { abi }).objects.map(({ type }) => [type.size, type.align]);
    expect(layouts('coff')).toEqual([
      [1, 1],
      [4, 1],
    ]);
    expect(layouts('eabi')).toEqual([
      [4, 4],
      [4, 4],
    ]);
  });
});

describe('functions', () => {
  it('reads old-style definitions, implicit int and the keywords of TI', () => {
    const unit = translate(`
      extern cregister volatile unsigned CSR;
      fir(x, n, gain) short x[]; register float gain; { return n; }
      interrupt void tick() { asm(" nop"); CSR = 0; }
      void copy(short *restrict to, const short from[restrict]) {}`);
    expect(typeName(unit.function('fir').type)).toBe('int32_t(int16_t*, int32_t, float)');
    expect(unit.function('tick').interrupt).toBe(true);
    expect(unit.body('tick')).toEqual(['opaque', 'CSR = 0']);
    expect(unit.object('CSR')).toMatchObject({ register: true, defined: false });
    expect(unit.function('copy').type.parameters).toMatchObject([
      { restrict: true },
      { restrict: true, targetConst: true },
    ]);
  });

  it('holds the length of a variable array in a local', () => {
    const unit = translate('int f(int n, float m[][n]) { char t[n + 1]; return sizeof t; }');
    expect(unit.body('f')).toEqual([
      'uint32_t array length{0:(uint32_t)n}',
      'uint32_t array length{0:(uint32_t)(n + 1)}',
      'int8_t[] t',
      'return (int32_t)(array length * 1)',
    ]);
  });

  it('reads every kind of statement', () => {
    const unit = translate(`void f(int n) {
      for (int i = 0, j = 1; i < n; ) if (i) if (j) break; else continue;
      do n = 1; while (n);
      again: switch (n) { case 1 ? 2 : 3: case 4 ... 5: goto again; default: return; }
    }`);
    expect(unit.body('f')).toEqual([
      'for ({int32_t i{0:0}; int32_t j{0:1}};(i < n);) if i if j break else continue',
      'do (;n;) n = 1',
      'again:',
      'switch n {case 2; case 4; case 5; goto again; case default; return }',
    ]);
  });

  it('keeps statics apart and links the rest to their definitions', () => {
    const first = translate({
      'a.c': 'static int n; extern int v[]; void f() { static int n; g(v); }',
    });
    const second = translate({ 'b.c': 'static int n; int v[9]; void g(int *p) {}' });
    const program = linkUnits([first, second]);
    expect([...program.objects.values()].filter(({ name }) => name === 'n')).toHaveLength(3);
    expect(program.objects.get('v')?.type.size).toBe(36);
    expect(program.functions.get('g')?.body).toBeDefined();
    expect(first.function('f').references.toSorted()).toEqual(['g', 'v']);
  });
});

describe('initialisers', () => {
  it.each([
    ['short x[] = { 1, -2, 0x10, 010, 70000, }', '{0:1 2:-2 4:16 6:8 8:4464}', 10],
    [
      'int x[] = { 0X1e, -0xA, 1e1, 0x80000000, 0xfu, 0 }',
      '{0:30 4:-10 8:10 12:-2147483648 16:15 20:0}',
      24,
    ],
    ['char x[2][2] = { 1, 2, 3 }', '{0:1 1:2 2:3}', 4],
    ['char x[][3] = { { 1 }, 2, 3, 4, 5 }', '{0:1 3:2 4:3 5:4 6:5}', 9],
    ['int x[] = { [3] = 1, 2, [0 ... 1] = 7 }', '{12:1 16:2 0:7 4:7}', 20],
    ['int x[2] = { 1, 2, 3, 4 }', '{0:1 4:2}', 8],
    ['int x[] = { (char)255, (char)-1, (char)1.5, 2 }', '{0:-1 4:-1 8:1 12:2}', 16],
    ['enum { K = 5 }; int x[] = { (K)-1, (K)-2 }', '{0:4 4:3}', 8],
    ['char x[][3] = { "a", "bcd" }', '{0:97 1:0 3:98 4:99 5:100}', 6],
    ['struct { char c; int v[2]; } x[] = { 1, 2, 3, 4 }', '{0:1 4:2 8:3 12:4}', 24],
    ['struct { int a; struct { int b, c; }; int d; } x = { .c = 1, 2 }', '{8:1 12:2}', 16],
    ['union { char c; int i; } x[] = { 1, { .i = 2 } }', '{0:1 4:2}', 8],
    ['int v[4]; struct { int *p; int n; } x = { v + 1, 4 }', '{0:(&v + 1) 4:4}', 8],
  ])('%s', (source, values, size) => {
    const { initializer, type } = translate(`${source};`).object('x');
    expect([printInitializer(initializer), type.size]).toEqual([values, size]);
  });

  it('keeps a large table as one run of numbers', () => {
    const rows = Array.from({ length: 50_000 }, (_, row) => `{${row % 256}, 0x1f, 2.5}`);
    const { initializer } = translate(`unsigned char x[][3] = {${rows.join(',\n')}};`).object('x');
    const values = rows.flatMap((_, row) => [row % 256, 31, 2]);
    expect(initializer).toMatchObject([{ kind: 'numbers', offset: 0 }]);
    expect(initializer?.[0].kind === 'numbers' && String(initializer[0].values)).toBe(
      String(values),
    );
  });
});

describe('headers', () => {
  let unit: Translated;
  const files = {
    'main.c': `#include "chip.h"\n#include <stdint.h>\n#include "absent.h"
      Node list[INT8_MAX]; int f(void) { return used() + sizeof list[0]; }`,
    'chip.h': `typedef struct Node Node;
      struct Node { struct Owner *owner; double weight; };
      struct Owner { Node first; };
      extern Node list[127]; extern int unnamed; int allocated[4];
      static inline int used(void) { return sizeof(struct Owner); }
      static inline void unused(void) { for (;;) @; }`,
  };

  beforeAll(() => {
    unit = translate(files);
  });

  it('reads only what is used or takes memory', () => {
    expect(unit.objects.map(({ name }) => name)).toEqual(['allocated', 'list']);
    expect(unit.functions.map(({ name }) => name)).toEqual(['used', 'f']);
    expect(unit.skippedLoops).toEqual([]);
  });

  it('completes records that are defined after their typedef', () => {
    expect(unit.object('list').type.size).toBe(127 * 16);
    expect(unit.body('used')).toEqual(['return 16']);
  });

  it('records files, missing includes and what fixes could disturb', () => {
    expect(unit.files).toEqual(['/project/main.c', '/project/chip.h']);
    expect(unit.missingIncludes.map(({ name }) => name)).toEqual(['absent.h']);
    expect(unit.sizeofUses.map(({ object }) => object)).toContain('list');
    const lengths = unit.objectDeclarations
      .filter(({ id }) => id === 'list')
      .map(({ type }) => type.kind === 'array' && unit.textAt(type.lengthSpan!));
    expect(lengths).toEqual(['127', 'INT8_MAX']);
  });
});
