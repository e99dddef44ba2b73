import { describe, expect, it } from 'vitest';
import { hoverAt } from '../../server/src/service/hover/hover';
import { inSection, threeStreams } from '../support/kernels';
import { checkSource, type TestOptions } from '../support/project';

async function hoverOn(source: string, text: string, options?: TestOptions): Promise<string> {
  const check = await checkSource(source, { schedule: 'source', ...options });
  return hoverAt(check.hovers('/project/main.c'), source.indexOf(text))?.markdown ?? '';
}

describe('hovers', () => {
  it('gives a loop its causes, a row per array and its confidence', async () => {
    const hover = await hoverOn(threeStreams(), 'for (');
    expect(hover).toContain('4,096 iterations in 1 run');
    expect(hover).toContain('| L1D conflict misses |');
    // 256 lines, and the other 3,840 reads miss again.
    expect(hover).toContain('| `x` | 4 bytes | 16 KB | 256 | 0 | 3,840 |');
    expect(hover).toContain('**exact**');
    expect(hover).toMatch(/Unconfirmed by TI.*l2SramSingle/);
  });

  it('stops marking a timing that the user gives', async () => {
    const hover = await hoverOn(threeStreams(), 'for (', {
      settings: { timing: { l2SramSingle: 9 } },
    });
    expect(hover).not.toContain('l2SramSingle');
  });

  it('gives an array its place and its rivals', async () => {
    const hover = await hoverOn(threeStreams(), 'h[N]');
    expect(hover).toContain('16 KB at `0x00800000`');
    expect(hover).toContain('Section `.far` in `L2SRAM`');
    expect(hover).toContain('All 256 L1D sets, from set 0');
    expect(hover).toContain('L1D bank 0');
    expect(hover).toMatch(/Collides in L1D with [wx]/);
  });

  it('gives an array in external memory its DRAM bank and row', async () => {
    const source = threeStreams(
      4096,
      inSection('.ddr', ['float w[N]', 'float x[N]', 'float h[N]']),
    );
    const hover = await hoverOn(source, 'w[N]');
    expect(hover).toContain('Not cacheable');
    expect(hover).toContain('DRAM bank 0, row 0');
  });

  it('gives an access its counts and its array', async () => {
    const hover = await hoverOn(threeStreams(), 'x[i]');
    expect(hover).toContain('4,096 reads with 4,096 L1D misses');
    expect(hover).toContain('**x**: 16 KB');
  });

  it('sets the first call of a handler beside its steady state', async () => {
    const source = `short taps[512]; int out;
      interrupt void on_sample(void) { int i, s = 0; for (i = 0; i < 512; i++) s += taps[i]; out = s; }`;
    const hover = await hoverOn(source, 'on_sample');
    expect(hover).toContain('| First call | Steady state |');
    expect(hover).toMatch(/\| L1D compulsory misses \| \d+ \| 0 \|/);
  });
});
