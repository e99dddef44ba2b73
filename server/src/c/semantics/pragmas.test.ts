import { beforeAll, expect, it } from 'vitest';
import { translate } from '../../../../test/c/support';
import { loadParsers } from '../parsers';

beforeAll(() => loadParsers(['c', 'cpp']));

it('applies the placement pragmas by name', () => {
  const unit = translate(`#define LINE 64
    #pragma DATA_SECTION(a, ".fast")
    #pragma DATA_ALIGN(a, 2 * LINE);
    #pragma DATA_MEM_BANK(b, 4)
    #pragma LOCATION(c, 0x80000000)
    #pragma CODE_SECTION(f, ".hot")
    int a[4], b[4], c;
    void f(void) {
      #pragma DATA_ALIGN(b, 16)
      static int b[2];
    }`);
  const { section, align } = unit.object('a');
  expect([section?.name, unit.textAt(section!.span)]).toEqual(['.fast', '.fast']);
  expect([align?.bytes, unit.textAt(align!.span)]).toEqual([128, '2 * LINE']);
  const [global, local] = unit.objects.filter(({ name }) => name === 'b');
  expect([global.bank?.number, global.align, local.align?.bytes]).toEqual([4, undefined, 16]);
  expect(unit.object('c').address).toBe(0x80000000);
  expect(unit.function('f').section?.name).toBe('.hot');
});

it('applies their C++ forms to the next declaration', () => {
  const unit = translate({
    'main.cpp':
      'int a;\n#pragma DATA_SECTION(".fast")\n#pragma DATA_ALIGN(64)\nint b[4];\nalignas(32) int c;',
  });
  expect(unit.objects.map(({ section, align }) => [section?.name, align?.bytes])).toEqual([
    [undefined, undefined],
    ['.fast', 64],
    [undefined, 32],
  ]);
});

it('reads the attribute forms', () => {
  const unit = translate(`
    int a[4] __attribute__((aligned(128), section(".fast"))), b;
    __attribute__((location(0x800000))) far int c = 1;
    typedef int Wide __attribute__((__aligned__(16))); Wide d;
    void __attribute__((interrupt)) f(void) {}`);
  expect(unit.object('a')).toMatchObject({ align: { bytes: 128 }, section: { name: '.fast' } });
  expect(unit.object('b').section).toBeUndefined();
  expect(unit.object('c')).toMatchObject({ address: 0x800000, distance: 'far' });
  expect(unit.object('d').align?.bytes).toBe(16);
  expect(unit.function('f').interrupt).toBe(true);
});

it('lets SET_DATA_SECTION stand until it is reset, below DATA_SECTION', () => {
  const unit = translate(`#pragma SET_DATA_SECTION(".pool")
    #pragma DATA_SECTION(b, ".own")
    int a, b;
    #pragma SET_DATA_SECTION()
    int c;`);
  expect(unit.objects.map(({ section }) => section?.name)).toEqual(['.pool', '.own', undefined]);
});

it('places the buffer of a copied RTDX source without its headers', () => {
  const unit = translate(`#include <RTDX_access.h>
    #if RTDX_USE_DATA_SECTION
    #pragma DATA_SECTION(buffer, ".rtdx_data")
    #endif
    int RTDX_DATA buffer[8];`);
  expect(unit.object('buffer')).toMatchObject({ section: { name: '.rtdx_data' }, distance: 'far' });
  expect(unit.missingIncludes.map(({ name }) => name)).toEqual(['rtdx_access.h']);
});

it('aligns and pads a struct for STRUCT_ALIGN', () => {
  const unit = translate('typedef struct { int a; } S;\n#pragma STRUCT_ALIGN(S, 64)\nS v[2];');
  expect(unit.object('v').type).toMatchObject({ size: 128, align: 64 });
});

it('gives loop pragmas to the loop that follows', () => {
  const unit = translate(`void f(int n) {
    #pragma MUST_ITERATE(8, , 4)
    #pragma UNROLL(2)
    while (n--) for (;;) {}
  }`);
  const mustIterate = { minimum: 8, maximum: undefined, multiple: 4 };
  expect(unit.function('f').body).toMatchObject({ body: [{ mustIterate, unroll: 2 }] });
  expect(JSON.stringify(unit.function('f').body).match(/unroll/g)).toHaveLength(1);
});

it('turns stallscope-assume comments into statements', () => {
  const unit = translate(`#define FRAME 256
    // stallscope-assume taps = 32
    extern int taps;
    // stallscope-assume n = 2 * FRAME
    void f(int n, struct { int len; } *h) {
      // stallscope-assume k = 3
      int k = read();
      /* stallscope-assume h->len = 9 */
      while (taps) {}
      // stallscope-assume nothing = 1
      k = 0;
    }`);
  expect(unit.body('f')).toEqual([
    'assume taps = 32',
    'assume n = 512',
    'int32_t k{0:read()}',
    'assume k = 3',
    'assume (*h).len = 9',
    'while (;taps;) {}',
    'k = 0',
  ]);
  expect(unit.problems.map(({ message }) => message)).toEqual([
    'stallscope-assume was not applied: it names no variable that is visible here.',
  ]);
});

it('gives a stallscope-ignore comment the next statement or declaration', () => {
  const unit = translate(`// stallscope-ignore l1d-conflict, l2-conflict
    int a[4];
    void f(void) {
      // stallscope-ignore
      for (;;) { a[0]++; }
      a[1]++;
    }`);
  expect(unit.ignores.map(({ rules, span }) => [rules, unit.textAt(span)])).toEqual([
    [['l1d-conflict', 'l2-conflict'], 'int a[4];'],
    [[], 'for (;;) { a[0]++; }'],
  ]);
});
