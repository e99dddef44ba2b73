import { describe, expect, it } from 'vitest';
import { afterEdits, verdicts } from '../support/project';
import { checkC7x, filesOf, hoverOn, j721eScript, loopOf, placed, totals } from './support';

function map(address: string, bytes: string, attribute: number, physical = address): string {
  return `attrs.attrIndx = Mmu_AttrIndx_MAIR${attribute}; Mmu_map(${address}, ${physical}, ${bytes}, &attrs, true);`;
}

/** TI's boot code calls such a function before `main`. */
function initMmu(...calls: string[]): string {
  return `void InitMmu(void) { Mmu_MapAttrs attrs; Mmu_initMapAttrs(&attrs); ${calls.join(' ')} }\n`;
}

function setSize(l1d: string, l2: string): string {
  return `{ Cache_Size size; size.l1pSize = Cache_L1Size_32K; size.l1dSize = Cache_L1Size_${l1d};
    size.l2Size = Cache_L2Size_${l2}; Cache_setSize(&size); }`;
}

const hot = (section = '.ddr'): string => `${placed(section, 'int data[1024]')}
int main(void) { int sum = 0; for (int i = 0; i < 1024; i++) sum += data[i]; return sum; }`;
const DDR = ['0x80000000', '0x10000000'] as const;

describe('cacheability', () => {
  it.each([0, 4])('is lost under MAIR%i', async (attribute) => {
    const check = await checkC7x(initMmu(map(...DDR, attribute)) + hot());
    expect(totals(check)).toMatchObject({ uncachedReads: 1024, l1dReadMisses: 0 });
    expect(verdicts(check)).toEqual(['warning uncached-access']);
  });

  it('follows the last call that covers an address, in `main` too', async () => {
    const calls = `Mmu_MapAttrs attrs; ${map(...DDR, 4)} ${map('0x80000000', '0x200000', 7)} int sum`;
    const check = await checkC7x(hot().replace('int sum', calls));
    expect(loopOf(check, 'i < 1024')).toMatchObject({ l1dReadMisses: 32, confidence: 'exact' });
  });

  it('reaches DDR above 4 GB through its mapping', async () => {
    const mapped = (attribute: number): string =>
      initMmu(map('0x100000000', '0x10000000', attribute, '0x880000000')) + hot('.high');
    expect(totals(await checkC7x(mapped(7)))).toMatchObject({
      l1dReadMisses: 32,
      dramRequests: 32,
    });
    expect(totals(await checkC7x(mapped(4))).uncachedReads).toBe(1024);
  });

  it('is assumed, and said to be, where no set-up or no certain one is found', async () => {
    const unseen = await checkC7x(hot());
    expect(loopOf(unseen, 'i < 1024').assumptions.join()).toContain('No MMU set-up was found');
    const vague = await checkC7x(
      initMmu(map(...DDR, 0), map('HEAP_START', 'HEAP_SIZE', 7)) + hot(),
    );
    expect(totals(vague).uncachedReads).toBe(0);
    expect(loopOf(vague, 'i < 1024').confidence).toBe('assumed');
    expect([...verdicts(unseen), ...verdicts(vague)]).toEqual([]);
  });

  it('comes from a SysConfig script', async () => {
    const script = (
      attribute: string,
    ): string => `/** @cliArgs --device "J721E" --context "c71ss0-0" */
const mmu = scripting.addModule("/kernel/dpl/mmu_armv8", {}, false);
const mmu1 = mmu.addInstance();
const mmu2 = mmu.addInstance();
mmu1.vAddr = 0x80000000; 
mmu1.pAddr = 0x80000000;
mmu1.size = 0x20000000;
mmu1.attribute = "MAIR7";
mmu2.vAddr = 0x80000000;
mmu2.pAddr = 0x80000000;
mmu2.size = 0x200000;
${attribute}`;
    const checked = (attribute: string): ReturnType<typeof checkC7x> =>
      checkC7x({ 'main.c': hot(), 'app.syscfg': script(attribute) });
    expect(verdicts(await checked(''))).toEqual(['warning uncached-access']);
    expect(loopOf(await checked('mmu2.attribute = "MAIR7";'), 'i < 1024')).toMatchObject({
      l1dReadMisses: 32,
      confidence: 'exact',
    });
  });

  it.each([
    [4, ['error uncached-access']],
    [7, []],
  ])('decides whether an atomic under MAIR%i faults', async (attribute, found) => {
    const source = `${placed('.ddr', 'unsigned lock')}int main(void) { return __atomic_swap(&lock, 1); }`;
    expect(verdicts(await checkC7x(initMmu(map(...DDR, attribute)) + source))).toEqual(found);
  });
});

describe('the data micro-TLB', () => {
  const cycling = (
    bytes: string,
  ): string => `${initMmu(map('0x80000000', bytes, 7))}${placed('.ddr', 'int pages[17][1024]')}
int main(void) {
  int sum = 0;
  for (int round = 0; round < 100; round++)
    for (int i = 0; i < 17; i++) sum += pages[i][0];
  return sum;
}`;
  const FIFO = JSON.stringify({
    version: 1,
    id: 'fifo',
    extends: 'j721e',
    c7x: { tlb: { replacement: 'fifo' } },
  });
  const withFifo = (source: string): ReturnType<typeof checkC7x> =>
    checkC7x(
      { ...filesOf(source), 'fifo.json': FIFO, 'stallscope.json': '{ "devices": ["fifo.json"] }' },
      { settings: { target: 'fifo' } },
    );

  it('misses on each of 17 small pages in turn, if it is FIFO', async () => {
    const check = await withFifo(cycling('0x11000'));
    expect(loopOf(check, 'i < 17').tlbMisses).toBe(1700);
    expect(verdicts(check)).toEqual(['warning tlb-thrashing']);
    expect(check.findings[0].message).toContain('more 4 KB pages of pages than the 16 entries');
  });

  it('is relieved by a fix that moves the array to L2 SRAM', async () => {
    const check = await withFifo(cycling('0x11000'));
    const [fix] = check.fixes(check.findings[0]);
    expect(fix.title).toContain('Move pages to L2SRAM');
  });

  it('misses once on one block', async () => {
    const check = await withFifo(cycling('0x200000'));
    expect(loopOf(check, 'i < 17').tlbMisses).toBe(1);
    expect(verdicts(check)).toEqual([]);
  });

  it('misses at least once a round with the random replacement of reset', async () => {
    const { tlbMisses } = loopOf(await checkC7x(cycling('0x11000')), 'i < 17');
    expect(tlbMisses).toBeGreaterThanOrEqual(17 + 99);
    expect(tlbMisses).toBeLessThan(1700 / 2);
  });
});

describe('memory that is cache', () => {
  it('cannot hold a section, and a fix shortens the range', async () => {
    const files = {
      'link.cmd': j721eScript('0x80000', '.top > L2SRAM (HIGH)'),
      'main.c': `void InitMmu(void) ${setSize('32K', '64K')}\n${hot('.top')}`,
    };
    const check = await checkC7x(files);
    expect(verdicts(check)).toEqual(['error section-in-cache']);
    const [fix] = check.fixes(check.findings[0]);
    expect(afterEdits(files, fix.edits)['link.cmd']).toMatch(/len = 0x0*70000\b/);
  });

  const tables = (l1d: string, size: string): string => `int main(void) {
  __sLTCRFlags_t flags;
  ${setSize(l1d, '0K')}
  flags.ELETYPE = __LUT_ELETYPE_32BIT;
  flags.NUMTBLS = __LUT_NUM_TBL_16;
  flags.TBLSIZE = __LUT_TBL_SIZE_${size};
  __LUT_SET_LTCR(__LUT_SET0, __lut_set_param(&flags));
  __LUT_SET_LTBR(__LUT_SET0, 0);
  __LUT_SET_LTER(__LUT_ENABLE_0);
  __lookup_read_int(__LUT_SET0, (uint16)0);
  return 0;
}`;

  it('leaves room for 16 tables of 256 words', async () => {
    expect(verdicts(await checkC7x(tables('32K', '16KBYTES')))).toEqual([]);
  });

  it('leaves none for 16 of 512, until a fix halves the cache', async () => {
    const files = filesOf(tables('32K', '32KBYTES'));
    const check = await checkC7x(files);
    expect(verdicts(check)).toEqual(['error section-in-cache']);
    const [fix] = check.fixes(check.findings[0]);
    expect(afterEdits(files, fix.edits)['main.c']).toContain('l1dSize = Cache_L1Size_16K');
  });
});

describe('cache operations', () => {
  it('invalidate what they write back', async () => {
    const check = await checkC7x(`${placed('.ddr', 'int data[32]')}
int main(void) { data[0] += 1; Cache_wb(data, sizeof data, Cache_Type_ALL, 1); return data[1]; }`);
    expect(totals(check)).toMatchObject({ l1dReadMisses: 2, l1dWritebacks: 1 });
    expect(hoverOn(check, 'main')).toContain('Writing a range back also invalidates it');
    expect(verdicts(check)).toEqual([]);
  });

  it("lose a neighbour's bytes in a part line, which aligning cures", async () => {
    const check = await checkC7x(`${initMmu(map(...DDR, 7))}#pragma DATA_SECTION(buffer, ".ddr")
int buffer[16];
#pragma DATA_SECTION(counter, ".ddr")
int counter[4];
int main(void) {
  counter[0] += 1;
  Cache_inv(buffer, sizeof buffer, Cache_Type_ALL, 1);
  return buffer[0] + counter[0];
}`);
    const [finding] = check.findings;
    expect(finding.severity).toBe('error');
    expect(check.fixes(finding)[0].title).toContain('128');
  });

  const transferInto = (
    section: string,
  ): string => `${placed(section, 'int data[32]')}${placed('.ddr', 'int source[32]')}
int main(void) { int before = data[0]; dma_copy(data, source, sizeof data); return before + data[0]; }`;
  const SETTINGS = JSON.stringify({
    calls: {
      dma_copy: [{ does: 'transfer', destination: 0, source: 1, bytes: 2, wait: { value: 1 } }],
    },
  });
  const transferring = (section: string, target: string): ReturnType<typeof checkC7x> => {
    const script =
      target === 'j721e'
        ? j721eScript()
        : j721eScript()
            .replace('0x64800000', '0x7E000000')
            .replaceAll('> MSMC', '> L2SRAM')
            .replace(/^ +(MSMC|L1DSRAM|\.l1d) .*\n/gm, '');
    return checkC7x(
      {
        'link.cmd': script,
        'main.c': initMmu(map(...DDR, 7)) + transferInto(section),
        'stallscope.json': SETTINGS,
      },
      { settings: { target } },
    );
  };

  it('are not needed after DMA into L2 SRAM, whose snoop makes the next load miss', async () => {
    const check = await transferring('.l2', 'j721e');
    expect(totals(check).l1dReadMisses).toBe(2);
    expect(verdicts(check)).toEqual([]);
  });

  it('are needed after DMA into DDR on the AM62A, and not on the J721E', async () => {
    expect(verdicts(await transferring('.ddr', 'j721e'))).toEqual([]);
    expect(verdicts(await transferring('.ddr', 'am62a'))).toEqual(['error missing-invalidate']);
  });
});
