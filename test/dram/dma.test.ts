import { describe, expect, it } from 'vitest';
import type { Report } from '../../server/src/service/report';
import { checkSource } from '../support/project';
import { inDdr, PAGE, STRIDE } from './kernels';

const BYTES = 65536;
const READS = 32;

/** Copies `from` on chip by DMA, and reads a few words of `a` past the caches before or after the wait. */
async function report(from: string, order: 'during' | 'after'): Promise<Report> {
  const reads = `for (i = 0; i < ${READS}; i++) sum += a[i];`;
  const start = `j = DAT_copy2d(DAT_2D1D, ${from}, near_copy, 1024, ${BYTES / 1024}, 1024);`;
  const steps = order === 'during' ? [reads, 'DAT_wait(j);'] : ['DAT_wait(j);', reads];
  const main = inDdr([`int a[${STRIDE}]`, `int b[${2 * STRIDE}]`], [start, ...steps].join('\n'));
  const source = `#include <csl_dat.h>\nint near_copy[${BYTES / 4}];\n${main}`;
  return (await checkSource(source, { schedule: 'source' })).report();
}

describe('a DMA transfer', () => {
  it('makes a DRAM request for each 128 bytes, and opens each page once', async () => {
    const [{ dram }] = (await report('b', 'after')).entries;
    expect(dram.requests).toBe(BYTES / 128 + READS);
    expect(dram.rowHits).toBe(BYTES / 128 - BYTES / 8192 + READS - 1);
  });

  it('delays the core while it runs, and more in the same bank', async () => {
    const [after] = (await report('b', 'after')).loops;
    const [otherBank] = (await report(`b + ${PAGE}`, 'during')).loops;
    const [sameBank] = (await report('b', 'during')).loops;
    expect(otherBank.stalls.total).toBeGreaterThan(after.stalls.total);
    expect(sameBank.stalls.total).toBeGreaterThan(otherBank.stalls.total);
    expect(after.dram.rowConflicts).toBe(0);
    expect(sameBank.dram.rowConflicts).toBeGreaterThan(0);
  });
});
