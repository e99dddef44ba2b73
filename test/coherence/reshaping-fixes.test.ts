import { describe, expect, it } from 'vitest';
import { bump, check, coherenceOf, copy, fill, program, type Board } from './support';
import { C64X, C66X, C674X, mended } from './twins';

const textAfter = async (source: string, board: Board): Promise<string> =>
  (await mended(source, board)).text;

async function fixesFor(source: string, board: Board): Promise<string[]> {
  const result = await check(source, board);
  return result.fixes(coherenceOf(result)[0]).map(({ title }) => title);
}

describe('a local address', () => {
  const start = 'EDMA3_DRV_enableTransfer(0, 1, EDMA3_DRV_TRIG_MODE_MANUAL);';
  const byFields = `EDMA3_DRV_PaRAMRegs set = { 0 }; set.aCnt = 1024; set.bCnt = set.cCnt = 1;
    set.srcAddr = (unsigned)x; set.destAddr = (unsigned)near; EDMA3_DRV_setPaRAM(0, 1, &set); ${start}`;

  it("is made global by a new function that uses the core's number", async () => {
    const text = await textAfter(program(byFields), C66X);
    expect(text).toContain('set.destAddr = global_address((unsigned int)near);');
    expect(text).toContain('address + 0x10000000 + (DNUM << 24);');
    expect(text).toContain('#include <c6x.h>');
  });

  it('points at the buffer', async () => {
    const [{ related }] = coherenceOf(await check(program(byFields), C66X));
    expect(related?.map(({ message }) => message)).toEqual(['near is declared here']);
  });

  it("is made global by the project's own function", async () => {
    const own = 'unsigned toGlobalAddr(unsigned local) { return local + 0x10000000; }';
    const body = `EDMA3_DRV_setSrcParams(0, 1, (unsigned)near, 0, 0); EDMA3_DRV_setDestParams(0, 1, (unsigned)x, 0, 0);
      EDMA3_DRV_setTransferParams(0, 1, 1024, 1, 1, 0, EDMA3_DRV_SYNC_A); ${start}`;
    expect(await textAfter(program(body, own), C66X)).toContain(
      'EDMA3_DRV_setSrcParams(0, 1, toGlobalAddr((unsigned int)near), 0, 0);',
    );
  });
});

describe('an inserted call', () => {
  it('joins the initialiser of a declaration where the compiler takes only C89', async () => {
    const send = 'void send(int *from) { int id = DAT_copy(from, near, 1024); DAT_wait(id); }';
    expect(await textAfter(program(`${fill('x')}send(x);`, send), C64X)).toContain(
      'int id = (CACHE_wbL2((void *)from, 1024, CACHE_WAIT), DAT_copy(from, near, 1024));',
    );
  });

  it("is SYS/BIOS's where the project includes that kernel", async () => {
    const source = `#include <ti/sysbios/BIOS.h>\n${program(fill('x') + copy('x', 'near'))}`;
    expect(await textAfter(source, C66X)).toContain('Cache_wb((void *)x, 1024, Cache_Type_ALL');
  });
});

it('spreads the elements of an array whose addresses only cache calls take', async () => {
  const source = program(
    'done[DNUM]++; CACHE_wbL1d((void *)&done[DNUM], 4, CACHE_WAIT);',
    '#pragma DATA_SECTION(done, ".msmc")\nint done[8];',
  );
  expect(await textAfter(source, C66X)).toContain('int done[8][16];');
});

describe('a misused call', () => {
  it.each([
    ['Cache_inv(x, 1024, Cache_Type_ALL, TRUE);', 'Cache_wbInv(x'],
    ['CacheInv((unsigned)x, 1024);', 'CacheWBInv((unsigned)x'],
    ['CACHE_invL2(x, 1024, CACHE_WAIT);', 'CACHE_wbInvL2(x'],
  ])('keeps what %s throws away', async (call, mendedCall) => {
    const source = program(fill('x') + call + copy('x', 'near'));
    expect(await textAfter(source, C674X)).toContain(mendedCall);
  });

  it('stays an invalidate after a transfer, where a write-back would undo that', async () => {
    const body = `${fill('x')}${copy('near', 'x')}CacheInv((unsigned)x, 1024); sum = x[0];`;
    const findings = coherenceOf(await check(program(body), C674X));
    expect(findings.map(({ rule }) => rule)).toEqual(['missing-invalidate']);
  });

  it('stays an invalidate before a read, where other cores may have written', async () => {
    const body = `if (DNUM == 0) { ${fill('x')}CACHE_invL2(x, 1024, CACHE_WAIT); sum = x[0]; }`;
    expect(await fixesFor(program(body), C66X)).toEqual([]);
  });

  it('is not said to count elements where those are bytes', async () => {
    const body = `${fill('text')}CacheWB((unsigned)text, 128); DAT_copy(text, near, 256);`;
    const text = '#pragma DATA_SECTION(text, ".ext")\nchar text[256];';
    const [{ message }] = coherenceOf(await check(program(body, text), C674X));
    expect(message).toMatch(/covers only 128 of the 256 bytes\.$/);
  });

  it('names L1D in the old CSL while L2 is all SRAM', async () => {
    const source = program(`${bump('x')}CACHE_flush(CACHE_L2, x, 256);`);
    expect(await textAfter(source, { target: 'c6713', l2: 0 })).toContain('(CACHE_L1D, x, 256)');
  });

  it('is split where its count overflows', async () => {
    const source = program(
      'for (i = 0; i < 0x14000; i++) big[i] = i;\nCACHE_wbL2(big, sizeof(big), CACHE_WAIT);\n',
      '#pragma DATA_SECTION(big, ".ext")\n#pragma DATA_ALIGN(big, 128)\nint big[0x14000];',
    );
    expect(await textAfter(source, C66X)).toContain(
      'for (done = 0; done < sizeof(big); done += 0x20000)',
    );
  });

  it('goes to L1D where there is no L2 cache', async () => {
    const source = program(`${bump('x')}CACHE_wbL2(x, 1024, CACHE_WAIT);\n`);
    expect(await textAfter(source, { ...C64X, l2: 0 })).toContain('CACHE_wbInvL1d(x, 1024,');
  });

  it('writes back too where it would throw away all dirty data', async () => {
    const source = program(`${fill('x')}CACHE_invAllL2(CACHE_WAIT);\n`);
    expect(await textAfter(source, C66X)).toContain('CACHE_wbInvAllL2(CACHE_WAIT);');
  });
});

describe('the parts of one object', () => {
  const shared = (declaration: string, body: string): string =>
    `#pragma DATA_SECTION(box, ".msmc")\n${declaration}\nint main(void) { for (;;) { ${body} } }`;

  it('are aligned where they are members', async () => {
    const source = shared(
      'struct { int sent; int taken; } box;',
      'if (DNUM) box.taken++; else box.sent++;',
    );
    expect(await textAfter(source, C66X)).toContain('int taken __attribute__((aligned(64)));');
  });

  it('are padded where they are rows', async () => {
    const source = shared('int box[8][4];', 'box[DNUM][0]++;');
    expect(await textAfter(source, C66X)).toContain('int box[8][4 + 12];');
  });

  it('are spread where they are elements', async () => {
    const text = await textAfter(shared('int box[8];', 'box[DNUM]++;'), C66X);
    expect(text).toContain('int box[8][16];');
    expect(text).toContain('box[DNUM][0]++;');
  });

  it.each([
    ['walked by a pointer', 'int box[8];', 'int *own = &box[DNUM]; ++*own;'],
    ['measured', 'int box[8];', 'box[DNUM] += sizeof box;'],
    [
      'given to unseen code',
      'struct { int sent; int taken; } box;',
      'if (DNUM) box.taken++; else box.sent++; log_bytes(&box);',
    ],
  ])('stay as they are where it is %s', async (_, declaration, body) => {
    expect(await fixesFor(shared(declaration, body), C66X)).toEqual([]);
  });

  it('are aligned at both ends of a buffer among members', async () => {
    const source = program(
      `box.before++; box.after++; CacheInv((unsigned)box.rx, 200); ${copy('near', 'box.rx').replace('1024', '200')}`,
      '#pragma DATA_SECTION(box, ".ext")\nstruct { int before; int rx[50]; int after; } box;',
    );
    expect(await textAfter(source, C674X)).toContain(
      'int rx[50] __attribute__((aligned(128))); int after __attribute__((aligned(128)));',
    );
  });
});

it.each(['far int', 'far\nint', 'static far int', 'volatile far int'])(
  'an alignment goes above all of a declaration that begins with "%s"',
  async (specifiers) => {
    const source = `#pragma DATA_SECTION(rx, ".ext")\n#pragma DATA_SECTION(frames, ".ext")\nint unrelated;
${specifiers} rx[50];\n${specifiers} frames;
int main(void) { frames++; CacheInv((unsigned)rx, 200); return rx[0]; }`;
    expect(await textAfter(source, C674X)).toContain(
      `#pragma DATA_ALIGN(rx, 128)\n${specifiers} rx[`,
    );
  },
);

describe('an inserted call', () => {
  const sending = bump('x') + copy('x', 'near');

  it.each([
    ['ti/osal/CacheP.h', 'CacheP_wb((void *)x, 1024);'],
    ['kernel/dpl/CacheP.h', 'CacheP_wb((void *)x, 1024, CacheP_TYPE_ALL);'],
    ['ti/sysbios/hal/Cache.h', 'Cache_wb((void *)x, 1024, Cache_Type_ALL, TRUE);'],
  ])('is from the library of %s where that is included', async (header, call) => {
    expect(await textAfter(`#include <${header}>\n${program(sending)}`, C66X)).toContain(call);
  });

  it('stays out of a wrapper that serves any buffer', async () => {
    const wrapper = 'void start(int channel) {\nEDMA3SetEvt(0x01C00000, channel);\n}';
    const body = `EDMA3CCPaRAMEntry set = { 0, (unsigned)x, 1024, 1, (unsigned)near }; set.cCnt = 1;
      EDMA3SetPaRAM(0x01C00000, 2, &set);\n${bump('x')}start(2);\n`;
    expect(await textAfter(program(body, wrapper), C674X)).toContain('sizeof(x));\nstart(2);');
  });
});
