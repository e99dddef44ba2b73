import { expect, it } from 'vitest';
import { heapsOf } from './heaps';

it('reads past long names that are assigned nothing', () => {
  const script = `utils.importFile(${'a_very_long_name_'.repeat(4)});
    bios.DDR2.createHeap = 1;
    bios.DDR2.heapSize = 32 * 1024;`;
  expect([...heapsOf(script, () => false).named]).toEqual([
    ['DDR2', { memory: 'DDR2', bytes: 32768 }],
  ]);
});
