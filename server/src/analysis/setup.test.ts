import { deviceById } from '#simcore/devices/lookup';
import { describe, expect, it } from 'vitest';
import { setupAfter, startingSetup } from './setup';

const device = deviceById('c6678')!;
const MB16 = 0x1000000;

describe('setupAfter', () => {
  it('keeps the last size and cuts a range that is made uncached', () => {
    const setup = setupAfter(startingSetup(device, {}), device, [
      { kind: 'size', level: 'l2', bytes: 65536 },
      { kind: 'size', level: 'l2', bytes: 131072 },
      { kind: 'region', address: 0x80000000, bytes: 3 * MB16, cacheable: true },
      { kind: 'region', address: 0x81000000, bytes: MB16, cacheable: false },
    ]);
    expect(setup.l2).toBe(131072);
    expect(setup.cacheable).toEqual([
      { origin: 0x80000000, length: MB16 },
      { origin: 0x82000000, length: MB16 },
    ]);
  });
});
