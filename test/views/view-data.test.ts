import { beforeAll, describe, expect, it } from 'vitest';
import type {
  CacheMap,
  LoopDetail,
  MapKind,
  Overview,
  Period,
} from '../../server/src/service/views/view-data';
import { Views } from '../../server/src/service/views/views';
import { loadsOf } from '../../client/src/views/page/slots';
import { THRASHING } from '../scratch-project';
import { checkProject, checkSource, type TestOptions } from '../support/project';

function mapOf(maps: CacheMap[], kind: MapKind): CacheMap {
  return maps.find((map) => map.kind === kind)!;
}

function occupied(map: CacheMap, period: Period): number[] {
  return loadsOf(map, period).filter((load) => load > 0);
}

async function worstLoop(source: string, options?: TestOptions): Promise<LoopDetail> {
  const views = new Views(await checkSource(source, options));
  return views.loopDetail(views.overview().hotSpots[0].id)!;
}

describe('three arrays of one L1D way each', () => {
  let overview: Overview;
  let detail: LoopDetail;
  beforeAll(async () => {
    const views = new Views(await checkProject(THRASHING, { schedule: 'source' }));
    overview = views.overview();
    detail = views.loopDetail(overview.hotSpots[0].id)!;
  });

  it('lie side by side in the memory map, each with its declaration', () => {
    const far = overview.memory[0].sections.find(({ name }) => name === '.far')!;
    expect(far.symbols.map(({ address, size }) => [address - far.address, size])).toEqual([
      [0, 0x4000],
      [0x4000, 0x4000],
      [0x8000, 0x4000],
    ]);
    expect(far.symbols.find(({ name }) => name === 'x')!.place).toEqual({
      file: 'main.c',
      line: 3,
      column: 7,
    });
  });

  it('want three lines of one set at once, and no more than its two ways after the fix', () => {
    const now = mapOf(detail.maps, 'L1D sets');
    expect([now.slots, now.capacity, now.telling]).toEqual([256, 2, 'together']);
    expect(occupied(now, 'together')).toEqual([3]);
    expect(occupied(now, 'overall')).toHaveLength(256);
    expect(now.collisions).toHaveLength(3);

    const after = mapOf(detail.fix!.maps, 'L1D sets');
    expect(Math.max(...occupied(after, 'together'))).toBeLessThanOrEqual(2);
    expect(after.collisions).toEqual([]);
  });

  it('miss on every read until a way holds two of them', () => {
    const misses = detail.curves[0].points.map(
      ({ bytes, status, compulsory, capacity, conflict }) => [
        bytes / 1024,
        status,
        compulsory + capacity + conflict,
      ],
    );
    const [reads, lines] = [3 * 4096, 3 * 256];
    expect(misses.slice(2, 5)).toEqual([
      [16, 'available', reads],
      [32, 'in use', reads],
      [64, 'not on this device', lines],
    ]);
  });
});

it('shows a column walk in the few sets that it reaches, also when it is unrolled', async () => {
  const { maps } = await worstLoop(`int m[128][256], out[256];
int main(void) {
  for (int c = 0; c < 256; c++) {
    int sum = 0;
    for (int r = 0; r < 128; r++) sum += m[r][c];
    out[c] = sum;
  }
  return 0;
}`);
  // Rows are 16 lines apart, so 128 of them fall in 256 / 16 sets.
  expect(occupied(mapOf(maps, 'L1D sets'), 'together')).toEqual(Array(16).fill(8));
});

it('shows uncached arrays in DRAM banks, and in no cache', async () => {
  const { maps, curves } = await worstLoop(`#pragma DATA_SECTION(a, ".ddr")
#pragma DATA_SECTION(b, ".ddr")
int a[1 << 18], b[1 << 18];
int main(void) {
  int sum = 0;
  for (int i = 0; i < 512; i++) sum += a[i] * b[i];
  return sum;
}`);
  // 1 MB is a whole number of rows of all the banks, so both start in the same one.
  expect(occupied(mapOf(maps, 'DRAM banks'), 'together')).toEqual([2]);
  expect(maps.map(({ kind }) => kind)).not.toContain('L1D sets');
  expect(curves).toEqual([]);
});

it('ranks loops by avoidable stalls, and counts an inner loop only once', async () => {
  const views = new Views(
    await checkSource(`int big[65536], m[64][256];
int main(void) {
  int sum = 0;
  for (int i = 0; i < 65536; i++) sum += big[i];
  for (int c = 0; c < 32; c++)
    for (int r = 0; r < 64; r++)
      sum += m[r][c];
  return sum;
}`),
  );
  const [first, ...others] = views.overview().hotSpots;
  expect([first.place.line, first.lastLine]).toEqual([6, 7]);
  const at = (line: number) => others.find(({ place }) => place.line === line)!;
  expect(at(4).stalls).toBeGreaterThan(first.stalls);
  expect(at(4).avoidable).toBe(0);
  expect(at(5).stalls).toBeLessThan(first.stalls / 10);
});

it('puts the cache at the top of L2, and varies a size that the program itself sets', async () => {
  const views = new Views(
    await checkSource(
      `int a[6144];
int main(void) {
  int sum = 0;
  *(volatile unsigned *)0x01840040 = 3; /* L1DCFG: 16 KB */
  for (int pass = 0; pass < 2; pass++)
    for (int i = 0; i < 6144; i++) sum += a[i];
  return sum;
}`,
      { settings: { cache: { l2: 0x10000 } } },
    ),
  );
  const { memory, chips, hotSpots } = views.overview();
  expect(memory[0].chip!.cache).toMatchObject({ address: 0x00870000, size: 0x10000 });
  expect(chips.find((chip) => chip.memory.name === 'L1D')!.cache.size).toBe(0x4000);
  const { points } = views.loopDetail(hotSpots[0].id)!.curves[0];
  const at = (bytes: number) => points.find((point) => point.bytes === bytes)!;
  // 24 KB is 384 lines: the second pass misses them all in 16 KB, and none in 32 KB.
  expect(at(0x4000).status).toBe('in use');
  expect(at(0x4000).capacity).toBeGreaterThanOrEqual(384);
  expect(at(0x8000).capacity + at(0x8000).conflict).toBe(0);
});
