import { describe, expect, it } from 'vitest';
import { afterEdits, verdicts } from '../support/project';
import { checkC7x, filesOf, hoverOn, loopOf, placed, totals } from './support';

/** Declares a template of 32-bit elements, 16 to a vector, with these further fields. */
function template(name: string, fields: Record<string, string | number>, kind = 'SE'): string {
  const all = {
    ...(kind === 'SE' && { ELETYPE: '__SE_ELETYPE_32BIT' }),
    VECLEN: `__${kind}_VECLEN_16ELEMS`,
    ...fields,
  };
  const assignments = Object.entries(all).map(([field, value]) => `${name}.${field} = ${value};`);
  return `__${kind}_TEMPLATE_v1 ${name} = __gen_${kind}_TEMPLATE_v1(); ${assignments.join(' ')}`;
}

const ROWS = { DIMFMT: '__SE_DIMFMT_2D', ICNT0: 40, ICNT1: 3, DIM1: 64 };

function summing(
  declarations: string,
  fields: Record<string, string | number>,
  advances: number,
  body = '',
): string {
  return `${declarations}
int main(void) {
  int16 sum = (int16)0;
  ${template('shape', fields)}
  __SE0_OPEN(data, shape);
  for (int i = 0; i < ${advances}; i++) { sum += __SE0ADV(int16); ${body} }
  __SE0_CLOSE();
  return 0;
}`;
}

const IN_L2 = placed('.l2', 'int data[1024]');

describe('a stream', () => {
  it('advances through its template past L1D, and its hover shows how', async () => {
    const check = await checkC7x(summing(IN_L2, ROWS, 9));
    expect(loopOf(check, 'i < 9')).toMatchObject({
      streamAdvances: 9,
      streamReads: 9,
      l1dReadMisses: 0,
      confidence: 'exact',
    });
    expect(verdicts(check)).toEqual([]);
    // The last row starts at element 128 and has 40: 672 bytes.
    for (const text of ['__SE0_OPEN', '__SE0ADV']) {
      expect(hoverOn(check, text)).toContain('9 advances over 40 × 3 elements of 4 bytes');
      expect(hoverOn(check, text)).toContain('672 bytes of `data`, from `0x64800000` in L2SRAM');
    }
  });

  it.each([8, 10])('warns of %i advances where the template holds 9', async (advances) => {
    const check = await checkC7x(summing(IN_L2, ROWS, advances));
    expect(verdicts(check)).toEqual(['warning stream-hazard']);
    expect(check.findings[0].message).toContain(
      `holds 9 advances, and the program makes ${advances}`,
    );
  });

  it('may run past its end to fill an unrolled iteration', async () => {
    expect(verdicts(await checkC7x(summing(IN_L2, ROWS, 5, 'sum += __SE0ADV(int16);')))).toEqual(
      [],
    );
  });

  it('is sampled when it is long, with its advances scaled and no false alarm', async () => {
    const long = { DIMFMT: '__SE_DIMFMT_2D', ICNT0: 1024, ICNT1: 2 ** 20, DIM1: 0 };
    const check = await checkC7x(summing(IN_L2, long, 2 ** 26), { exact: false });
    const loop = loopOf(check, 'i < ');
    expect(loop.confidence).toBe('extrapolated');
    expect(loop.streamAdvances / 2 ** 26).toBeCloseTo(1, 2);
    expect(verdicts(check)).toEqual([]);
  });

  it("is understood with the compiler's own header on the include path", async () => {
    const files = {
      ...filesOf(summing(IN_L2, ROWS, 9)),
      'cgt/c7x.h': '#define __SE0ADV(type) __builtin(0)\n',
    };
    const check = await checkC7x(files, { settings: { includePaths: ['/project/cgt'] } });
    expect(totals(check).streamAdvances).toBe(9);
  });

  it('survives templates and calls that make no sense', async () => {
    const nonsense = {
      DIMFMT: 7,
      ICNT0: -1,
      ICNT1: -1,
      DIM1: -2147483647,
      TRANSPOSE: 7,
      VECLEN: 7,
      ELETYPE: 15,
      AM1: 3,
      CBK0: 15,
      DECDIM1: 7,
    };
    const calls =
      '__SE1_OPEN(0, 5); __SE1ADV(char); __vstore_pred(); __se_cache_op(data, 1, -5); Mmu_map(1); __atomic_swap(3); Cache_setSize(0);';
    const { analysis } = await checkC7x(
      summing(IN_L2, { ...nonsense, ICNT2: 3, ICNT3: 1, ICNT4: 1, ICNT5: 1 }, 100, calls),
    );
    expect([analysis.failures, analysis.skippedLoops]).toEqual([[], []]);
  });

  it('warns where it leaves its array', async () => {
    const check = await checkC7x(summing(placed('.l2', 'int data[160]'), ROWS, 9));
    expect(verdicts(check)).toEqual(['warning stream-hazard']);
    expect(check.findings[0].message).toContain('reaches 32 bytes outside data');
  });

  it('is an error to store into ahead of', async () => {
    const check = await checkC7x(summing(IN_L2, { ICNT0: 1024 }, 64, 'data[1000] = i;'));
    expect(verdicts(check)).toContain('error stream-hazard');
    expect(check.findings.find(({ severity }) => severity === 'error')?.symbols).toEqual(['data']);
  });

  it('is no error to store into behind, or between its rows', async () => {
    const inPlace = await checkC7x(
      summing(IN_L2, { ICNT0: 1024 }, 64, '((int16 *)data)[i] = sum;'),
    );
    expect(verdicts(inPlace)).toEqual(['information stream-hazard']);
    expect(verdicts(await checkC7x(summing(IN_L2, ROWS, 9, 'data[104] = i;')))).toEqual([]);
  });

  it('cannot read L1D SRAM, and a fix moves the array', async () => {
    const files = filesOf(summing(placed('.l1d', 'int data[1024]'), ROWS, 9));
    const check = await checkC7x(files);
    expect(verdicts(check)).toEqual(['error stream-hazard']);
    const [fix] = check.fixes(check.findings[0]);
    expect(fix.title).toContain('L2SRAM');
    expect(verdicts(await checkC7x(afterEdits(files, fix.edits)))).toEqual([]);
  });

  it('snoops a line that L1D holds, and no other', async () => {
    const source = summing(IN_L2, { ICNT0: 16 }, 1);
    const dirty = await checkC7x(source.replace('int16 sum', 'data[0] += 1; int16 sum'));
    expect(totals(dirty).streamSnoops).toBe(1);
    expect(hoverOn(dirty, '__SE0ADV')).toContain('1 snooped L1D');
    expect(totals(await checkC7x(source)).streamSnoops).toBe(0);
  });

  it('may come from DDR, and a fix stages it in L2 SRAM', async () => {
    const check = await checkC7x(
      summing(placed('.ddr', 'int data[16384]'), { ICNT0: 16384 }, 1024),
    );
    expect(verdicts(check)).toEqual(['information stream-hazard']);
    const [fix] = check.fixes(check.findings[0]);
    expect(fix.title).toContain('L2SRAM');
    expect(fix.stallsAfter).toBeLessThan((fix.stallsBefore ?? 0) / 5);
  });

  const repeated = (
    declaration: string,
    fields: Record<string, string | number>,
    advances: number,
  ): string =>
    summing(declaration, fields, advances)
      .replace('__SE0_OPEN', 'for (int pass = 0; pass < 50; pass++) { __SE0_OPEN')
      .replace('__SE0_CLOSE();', '__SE0_CLOSE(); }');
  const WITH_L2_CACHE = { settings: { cache: { l2: 65536 } } };

  it('gets no L2 hits from MSMC, however often it reads', async () => {
    const check = await checkC7x(repeated('int data[1024];', { ICNT0: 1024 }, 64), WITH_L2_CACHE);
    expect(totals(check)).toMatchObject({ servedByMsmc: 50 * 64, servedByL2Cache: 0 });
  });

  it('misses L2 in every pass over nine lines of one set', async () => {
    const nine = { DIMFMT: '__SE_DIMFMT_2D', ICNT0: 16, ICNT1: 9, DIM1: 2048 };
    const check = await checkC7x(
      repeated(placed('.ddr', 'int data[9 * 2048]'), nine, 9),
      WITH_L2_CACHE,
    );
    expect(totals(check).l2Conflict).toBeGreaterThanOrEqual(49);
    expect(totals(check).l2ReadMisses).toBeLessThan(50 * 9);
    expect(verdicts(check)).toContain('warning l2-conflict');
    expect(hoverOn(check, 'for (int i')).toMatch(/Stalls: \*\*[\d,]+ to [\d,]+ cycles/);
  });
});

describe('two streams in steps of 512 bytes', () => {
  const source = (
    offset: number,
  ): string => `${placed('.l2', 'int left[400 * 128]')}${placed('.l2', 'int right[400 * 128]')}
int main(void) {
  int16 sum = (int16)0;
  ${template('shape', { DIMFMT: '__SE_DIMFMT_2D', ICNT0: 16, ICNT1: 400, DIM1: 128 })}
  __SE0_OPEN(left, shape);
  __SE1_OPEN(right + ${offset / 4}, shape);
  for (int i = 0; i < 400; i++) sum += __SE0ADV(int16) * __SE1ADV(int16);
  __SE0_CLOSE();
  __SE1_CLOSE();
  return 0;
}`;

  it.each([
    [0, 1],
    [128, 2],
  ])('whose bases differ by %i get %i reads of L2 a cycle', async (offset, rate) => {
    const cycles = async (rows: number): Promise<number> => {
      const text = source(offset)
        .replace('ICNT1 = 400', `ICNT1 = ${rows}`)
        .replace('i < 400', `i < ${rows}`);
      const loop = loopOf(await checkC7x(text, { schedule: 'compiler' }), `i < ${rows}`);
      return loop.executeCycles + loop.l1dReadStalls;
    };
    // 200 more rows are 400 more reads.
    expect(400 / ((await cycles(400)) - (await cycles(200)))).toBe(rate);
  });

  it('are a finding with a fix where they meet in one bank', async () => {
    const check = await checkC7x(source(0), { schedule: 'compiler' });
    expect(verdicts(check)).toEqual(['warning l2-conflict']);
    expect(check.findings[0].message).toContain('through one L2 bank');
    expect(check.fixes(check.findings[0])).not.toEqual([]);
  });
});

describe('an address generator', () => {
  const copy = (
    elements: number,
  ): string => `${placed('.l2', `int in[${elements}]`, 4)}${placed('.l2', `int out[${elements}]`, 4)}
int main(void) {
  ${template('from', { ICNT0: elements })}
  ${template('to', { ICNT0: elements }, 'SA')}
  __SE0_OPEN(in, from);
  __SA0_OPEN(to);
  for (int i = 0; i < (${elements} + 15) / 16; i++) {
    __vpred active = __SA0_VPRED(int16);
    __vstore_pred(active, __SA0ADV(int16, out), __SE0ADV(int16));
  }
  __SE0_CLOSE();
  __SA0_CLOSE();
  return 0;
}`;

  it('stores through L1D, and its predicate keeps the last vector out of the next array', async () => {
    const check = await checkC7x(copy(20));
    expect(loopOf(check, 'i < (')).toMatchObject({ l1dWrites: 2, streamAdvances: 2 });
    expect(verdicts(check)).toEqual([]);
    expect(hoverOn(check, '__SA0_OPEN')).toContain('80 bytes of `out`');
  });

  it("copies 64 bytes a cycle, as TI's DSPLIB_blk_move does on a C7100", async () => {
    const cycles = async (bytes: number): Promise<number> => {
      const loop = loopOf(await checkC7x(copy(bytes / 4), { schedule: 'compiler' }), 'i < (');
      return loop.executeCycles + loop.l1dReadStalls + loop.writeBufferStalls + loop.bankStalls;
    };
    // TI measures 2,125 cycles for 128 KB and 4,173 for twice that: 1,024 for each 64 KB.
    expect((await cycles(131072)) - (await cycles(65536))).toBe(1024);
  });
});

describe('C++', () => {
  const LIBRARY = `#include <c7x_scalable.h>
#include <stdlib.h>
struct Handle { size_t blocks; uint8_t block[128]; int (*execute)(Handle *, void *, void *); };
template <typename T> int execute(Handle *handle, void *in, void *out) {
  typedef typename c7x::make_full_vector<T>::type vec;
  __SE_TEMPLATE_v1 se = *(__SE_TEMPLATE_v1 *)handle->block;
  __SA_TEMPLATE_v1 sa = *(__SA_TEMPLATE_v1 *)(handle->block + SE_PARAM_SIZE);
  __SE0_OPEN((T *)in, se);
  __SA0_OPEN(sa);
  for (size_t i = 0; i < handle->blocks; i++) {
    vec value = c7x::reinterpret<vec>(c7x::as_uchar_vec(c7x::strm_eng<0, vec>::get_adv()));
    __vpred active = c7x::strm_agen<0, vec>::get_vpred();
    __vstore_pred(active, c7x::strm_agen<0, vec>::get_adv((T *)out), value);
  }
  __SE0_CLOSE();
  __SA0_CLOSE();
  return 0;
}
template <typename T> void init(Handle *handle, unsigned length) {
  typedef typename c7x::make_full_vector<T>::type vec;
  __SE_TEMPLATE_v1 se = __gen_SE_TEMPLATE_v1();
  __SA_TEMPLATE_v1 sa = __gen_SA_TEMPLATE_v1();
  se.ELETYPE = c7x::se_eletype<vec>::value;
  se.VECLEN = c7x::se_veclen<vec>::value;
  sa.VECLEN = c7x::sa_veclen<vec>::value;
  se.ICNT0 = sa.ICNT0 = length;
  *(__SE_TEMPLATE_v1 *)handle->block = se;
  *(__SA_TEMPLATE_v1 *)(handle->block + 64) = sa;
  handle->blocks = (length + c7x::element_count_of<vec>::value - 1) / c7x::element_count_of<vec>::value;
  handle->execute = execute<T>;
}`;
  const program = (type: string, length: string): Record<string, string> => ({
    'main.cpp': `${LIBRARY}
${type} in[1000], out[1000];
int main() {
  Handle *handle = (Handle *)malloc(sizeof(Handle));
  init<${type}>(handle, ${length});
  return handle->execute(handle, in, out);
}`,
  });

  it.each([
    ['int16_t', 'j721e', 32],
    ['double', 'j721e', 125],
    ['cfloat', 'j721e', 125],
    ['int16_t', 'am62a', 63],
  ])('follows a template of %s through a byte block on the %s', async (type, target, advances) => {
    const check = await checkC7x(program(type, '1000'), { settings: { target } });
    const loop = loopOf(check, 'handle->blocks');
    expect(loop).toMatchObject({ streamAdvances: advances, iterations: advances });
    expect(loop.assumptions.join()).not.toMatch(/template|opens|no C source/);
    expect(verdicts(check).join()).not.toContain('stream-hazard');
  });

  it('finds the specialisation of a static template, and reads a constant vector', async () => {
    const source = `#include <c7x_scalable.h>
const c7x::long_hvec order = c7x::long_hvec(0, 1, 2, 3);
int data[64];
template <typename T> static inline void clear(T *to);
template <> inline void clear<int>(int *to) { for (int i = 0; i < 64; i++) to[i] = 0; }
int main() { clear<int>(data); return 0; }`;
    const check = await checkC7x({ 'main.cpp': source });
    expect(totals(check).l1dWrites).toBe(64);
    expect(check.analysis.link.program.units[0].problems).toEqual([]);
  });

  it('takes lanes for registers, and pointer casts for what they are', async () => {
    const check = await checkC7x(`float data[1024];
int main(void) {
  float16 sum = (float16)0;
  for (int i = 0; i < 1024; i += 16) { sum += *stov_ptr(float16, data + i); sum.s[0] = sum.s[1]; }
  return 0;
}`);
    expect(loopOf(check, 'i < 1024')).toMatchObject({
      l1dReads: 64,
      l1dWrites: 0,
      confidence: 'exact',
    });
  });

  it('lists a template that it cannot resolve, with the reason', async () => {
    const check = await checkC7x(program('float', 'getchar()'));
    expect(loopOf(check, 'handle->blocks').assumptions).toContainEqual(
      expect.stringContaining('The template of SE0 holds values that are not known'),
    );
    expect(hoverOn(check, '__SE0_OPEN')).toContain(
      'unresolved, as ICNT0 of its template is not known',
    );
    expect(verdicts(check)).toEqual([]);
  });

  it('estimates a kernel whose stream is opened elsewhere', async () => {
    const check = await checkC7x(
      'void kernel(int16 *out) { for (int i = 0; i < 8; i++) out[i] = __SE1ADV(int16); }',
    );
    const loop = loopOf(check, 'i < 8');
    expect(loop).toMatchObject({ streamAdvances: 8, confidence: 'assumed' });
    expect(loop.assumptions.join()).toContain('No analysed code opens SE1');
  });
});
