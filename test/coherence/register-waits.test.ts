import { describe, expect, it } from 'vitest';
import { bump, copy, program, verdictsOn } from './support';
import { C66X, expectTwins, mended } from './twins';

const REGISTERS = `
#define L2WBAR (*(volatile unsigned *)0x01844000)
#define L2WWC (*(volatile unsigned *)0x01844004)
#define L2WBINV (*(volatile unsigned *)0x01845004)
typedef struct { volatile unsigned base, words; } Block;
static void start(Block *block, void *at, unsigned n) { block->base = (unsigned)at; block->words = n / 4; }
static void finish(Block *block) { while (block->words) {} }
static int isBusy(void) { return L2WWC != 0; }
static void drain(void) { asm(" mfence"); }
`;
const BLOCK = 'L2WBAR = (unsigned)x; L2WWC = 256;\n';
const sending = (operation: string): string =>
  program(bump('x') + operation + copy('x', 'near'), REGISTERS);

describe('an operation that a register starts', () => {
  it.each([
    [BLOCK, 'while (L2WWC != 0);'],
    [BLOCK, 'for (i = 0; i < 1000; i++) if (!L2WWC) break;'],
    [BLOCK, 'while (isBusy()) asm(" nop");'],
    [BLOCK, '_mfence();'],
    [BLOCK, 'drain();'],
    ['L2WBINV = 1;', 'do { sum = L2WBINV; } while (sum & 1);'],
    ['start((Block *)0x01844000, x, sizeof x);', 'finish((Block *)0x01844000);'],
  ])('%s needs a wait such as %s', async (start, wait) => {
    const source = sending(`${start}/**/${wait}\n`);
    await expectTwins(source, C66X, [`/**/${wait}`], 'warning cache-op-misuse');
  });

  it('is over when the next one has been waited for', async () => {
    expect(await verdictsOn(sending(`${BLOCK}L2WBINV = 1; while (L2WBINV);`), C66X)).toEqual([]);
  });

  it('is mended by polling its register', async () => {
    const { text } = await mended(sending(BLOCK), C66X);
    expect(text).toMatch(/L2WWC = 256;\s*while \(L2WWC != 0\) \{\}/);
  });
});

describe('the registers of a write-back', () => {
  const WRITE_BACK = 'push(x, sizeof x);';
  const pushing = (declarations: string, base: string, words: string, open = ''): string =>
    program(
      `open();\n${bump('x')}${WRITE_BACK}\n${copy('x', 'near')}`,
      `${declarations}
      void open(void) { ${open} }
      void push(void *at, unsigned n) { ${base} = (unsigned)at; ${words} = n / 4; while (${words}); }`,
    );

  it.each([
    [
      'volatile unsigned *base, *words;',
      '*base',
      '*words',
      'base = (void *)0x01844000; words = base + 1;',
    ],
    [
      'struct { struct { volatile unsigned a, n; } *regs; } dev;',
      'dev.regs->a',
      'dev.regs->n',
      'dev.regs = (void *)0x01844000;',
    ],
    ['extern struct { volatile unsigned L2WBAR, L2WWC; } *gem;', 'gem->L2WBAR', 'gem->L2WWC', ''],
    ['extern volatile unsigned L2WBAR_REG, L2WWC_REG;', 'L2WBAR_REG', 'L2WWC_REG', ''],
    [
      '#pragma LOCATION(file, 0x01844000)\nvolatile struct { unsigned a, n; } file;',
      'file.a',
      'file.n',
      '',
    ],
  ])('are followed through %s', async (...parts) => {
    await expectTwins(pushing(...parts), C66X, [WRITE_BACK], 'error missing-writeback');
  });

  it.each([
    ['', 'L2WBAR', 'L2WWC'],
    ['extern CSL_CacheRegsOvly cache;', 'cache->L2WBAR', 'cache->L2WWC'],
  ])('may be enough where no header declares them: %s %s', async (...parts) => {
    expect(await verdictsOn(pushing(...parts), C66X)).toEqual(['information missing-writeback']);
  });
});

describe('write-backs of the rows of a window that stop too soon', () => {
  it('are not mended by making each row longer', async () => {
    const rows = `for (i = 1; i < 4; i++) CACHE_wbL2(x + 32 * i, 32, CACHE_WAIT);
      DAT_wait(DAT_copy2d(DAT_2D1D, x + 32, near, 32, 7, 128));`;
    const { text } = await mended(program(bump('x') + rows), C66X);
    expect(text).toContain('CACHE_wbL2(x + 32 * i, 32, CACHE_WAIT);');
  });
});
