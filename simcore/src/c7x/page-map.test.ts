import { describe, expect, it } from 'vitest';
import { resetSetup } from '../devices/cache-setup';
import { BUILT_IN_DEVICES } from '../devices/targets';
import { PageMap } from './page-map';

const [DDR, MB] = [0x80000000, 2 ** 20];
const [DEVICE] = BUILT_IN_DEVICES.filter(({ id }) => id === 'j721e');

function pagesAt(addresses: number[], ...ranges: [number, number][]): number[] {
  const pages = new PageMap(DEVICE, resetSetup(DEVICE));
  for (const [address, bytes] of ranges) {
    pages.map({ kind: 'region', address, physical: address, bytes, cacheable: true });
  }
  return addresses.map((address) => pages.frameAt(address).pageBytes);
}

describe('a mapping', () => {
  it('takes the largest aligned blocks that fit, and small pages at its ends', () => {
    const range: [number, number] = [DDR + MB, 4 * MB];
    expect(pagesAt([DDR + MB, DDR + 2 * MB, DDR + 4 * MB], range)).toEqual([4096, 2 * MB, 4096]);
  });

  it('has its blocks split by a later one', () => {
    const addresses = [DDR, DDR + 2 * MB, DDR + 1024 * MB];
    expect(pagesAt(addresses, [DDR, 2048 * MB], [DDR + 4096, 4096])).toEqual([
      4096,
      2 * MB,
      1024 * MB,
    ]);
  });
});
