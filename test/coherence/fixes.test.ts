import { describe, expect, it } from 'vitest';
import { afterEdits } from '../support/project';
import {
  arrays,
  bump,
  checkFiles,
  coherenceOf,
  copy,
  filesFor,
  fill,
  program,
  use,
  type Board,
} from './support';

const C674X: Board = { target: 'c6748', l2: 0x10000 };
const C66X: Board = { target: 'c6678', l2: 0x10000 };
const [OUT, IN] = [copy('x', 'near'), copy('near', 'x')];

/** The source after the first fix of its first finding, which must leave no finding. */
async function fixed(source: string, board: Board): Promise<string> {
  const files = filesFor(source, board);
  const result = await checkFiles(files, board);
  const [fix] = result.fixes(coherenceOf(result)[0]);
  const after = afterEdits(files, fix.edits);
  expect(coherenceOf(await checkFiles(after, board))).toEqual([]);
  return after['main.c'];
}

describe('a missing call is inserted', () => {
  it.each<[string, Board, string, string]>([
    ['CSL 2', { target: 'dm642', l2: 0x10000 }, '', 'CACHE_wbL2((void *)x, 1024, CACHE_WAIT);'],
    [
      'CSL 2 without an L2 cache',
      { target: 'dm642', l2: 0 },
      '',
      'CACHE_wbInvL1d((void *)x, 1024, CACHE_WAIT);',
    ],
    ['KeyStone CSL', C66X, '', 'CACHE_wbL2((void *)x, 1024, CACHE_WAIT);'],
    ['SYS/BIOS', C66X, 'Cache_wait();', 'Cache_wb((void *)x, 1024, Cache_Type_ALL, TRUE);'],
    ['DSP/BIOS', C674X, 'BCACHE_wait();', 'BCACHE_wb((void *)x, 1024, TRUE);'],
    ['StarterWare', C674X, '', 'CacheWB((unsigned int)x, 1024);'],
  ])('in the dialect of %s', async (_, board, earlier, call) => {
    expect(await fixed(program(earlier + bump('x') + OUT), board)).toContain(`${call}\n${OUT}`);
  });

  it('with its header, and with braces under a condition', async () => {
    const text = await fixed(program(`${use('x')}if (near) ${IN}${use('x')}`), C674X);
    expect(text).toMatch(/^#include <dspcache.h>\n/);
    expect(text).toContain(`if (near) { CacheInv((unsigned int)x, 1024); ${IN.trim()} }`);
  });

  it("as the project's own wrapper", async () => {
    const files = {
      'stallscope.json':
        '{ "calls": { "publish": { "does": "writeback", "address": 0, "bytes": 1 } } }',
    };
    const source = program(`publish(near, 4);\n${fill('x')}${OUT}`, 'void publish(void *, int);');
    expect(await fixed(source, { ...C674X, files })).toContain('publish((void *)x, 1024);');
  });

  it('in a loop that polls the flag of another core', async () => {
    const source = `#pragma DATA_SECTION(ready, ".msmc")\nvolatile int ready;
      int main(void) { if (DNUM == 0) ready = 1; else while (!ready); return 0; }`;
    expect(await fixed(source, C66X)).toContain(
      'while (!ready) { CACHE_wbInvL1d((void *)&ready, sizeof(ready), CACHE_WAIT);',
    );
  });

  it('after the loop that fills a buffer for another core', async () => {
    const source = `${arrays('.ext', 'x')} int sum;\nint main(void) { int i; if (DNUM == 0) {\n${fill('x')}} barrier(); ${use('x')} return 0; }`;
    expect(await fixed(source, C66X)).toContain(
      `${fill('x')}CACHE_wbL2((void *)x, sizeof(x), CACHE_WAIT);`,
    );
  });

  it('before code that was written is called', async () => {
    const source = program(`((void (*)(void))near)();\n${fill('near')}((void (*)(void))near)();\n`);
    expect(await fixed(source, C674X)).toContain(`${fill('near')}CacheInvL1pAll();`);
  });
});

describe('a call is mended', () => {
  it('with a length in bytes', async () => {
    expect(await fixed(program(`${fill('x')}CacheWB((unsigned)x, 256);\n${OUT}`), C674X)).toContain(
      'CacheWB((unsigned)x, sizeof(x));',
    );
  });

  it('with a wait', async () => {
    expect(
      await fixed(program(`${fill('x')}CACHE_wbL2(x, 1024, CACHE_NOWAIT);\n${OUT}`), C66X),
    ).toContain('CACHE_wbL2(x, 1024, CACHE_WAIT);');
  });
});

describe('a buffer gets lines of its own', () => {
  const source = (length: string): string =>
    `#pragma DATA_SECTION(rx, ".ext")\nint rx[50];\n#pragma DATA_SECTION(frames, ".ext")\nint frames;
     int main(void) { frames++; CacheInv((unsigned)rx, ${length}); return rx[0]; }`;

  it('by alignment and rounding', async () => {
    expect(await fixed(source('200'), C674X)).toContain(
      '#pragma DATA_ALIGN(rx, 128)\n#pragma DATA_SECTION(rx, ".ext")\nint rx[50 + 14];',
    );
  });

  it('by aligning the neighbour where sizeof would see a new length', async () => {
    const text = await fixed(source('sizeof rx'), C674X);
    expect(text).toContain('int rx[50];');
    expect(text).toContain('#pragma DATA_ALIGN(frames, 128)');
  });
});
