import { describe, expect, it } from 'vitest';
import { dramSystem } from '../dram/system';
import { ASSUMED_RANGE, cacheShape, resetSetup } from './cache-setup';
import { deviceSchema } from './device';
import { parseDeviceFile, withTimings } from './device-file';
import { deviceById, deviceForPart } from './lookup';
import { cacheRanges, memoryAt, memoryViews } from './memory-map';
import { BUILT_IN_DEVICES } from './targets';

const KB = 1024;
const c6678 = deviceById('c6678')!;

describe('built-in devices', () => {
  it.each(BUILT_IN_DEVICES)('$id is valid, has a board, and no memories overlap', (device) => {
    expect(deviceSchema.parse(device)).toEqual(device);
    expect(dramSystem(device.board).cpuMHz).toBeGreaterThan(0);
    const ranges = [...memoryViews(device), ASSUMED_RANGE].sort((a, b) => a.origin - b.origin);
    ranges.slice(1).forEach((range, index) => {
      expect(range.origin).toBeGreaterThanOrEqual(ranges[index].origin + ranges[index].length);
    });
  });

  it.each([
    ['c6678', 0x17800000, 'l2', 7],
    ['c6748', 0x11800000, 'l2', 0],
    ['am57x', 0x41000000, 'l2', 1],
    ['c6748', 0x80000000, 'shared', undefined],
    ['c6455', 0xe0000000, 'external', undefined],
  ])('%s has at %d memory of kind %s', (id, address, kind, core) => {
    const view = memoryAt(deviceById(id)!, address);
    expect([view?.region.kind, view?.core]).toEqual([kind, core]);
  });

  it('carve cache from the top of a memory', () => {
    const ranges = cacheRanges(c6678, { ...resetSetup(c6678), l2: 128 * KB });
    expect(ranges).toContainEqual({ level: 'l2', origin: 0x00860000, length: 128 * KB });
  });

  it('give the most cache that they have when asked for more', () => {
    expect(cacheShape(c6678, 'l2', 1024 * KB)).toEqual({ lineBytes: 128, sets: 1024, ways: 4 });
  });
});

describe('part names', () => {
  it.each([
    ['TMS320C66XX.TMS320C6678', 'c6678', false],
    ['OMAP-L138', 'c6748', false],
    ['TMS320C6713B', 'c6713', false],
    ['AM5728', 'am57x', false],
    ['66AK2H14', '66ak2h', false],
    ['TMS320DM642', 'dm642', false],
    ['TMS320C6674', 'c6678', true],
    ['TMS320C6747', 'c6748', true],
    ['TMS320DM6446', 'dm6437', true],
    ['TMS320DM648', 'dm6437', true],
    ['TMS320C6474', 'c6455', true],
    ['TMS320C6211', 'c6711', true],
    ['TMS320C64XX.Generic C64x+ Device', 'c6455', true],
    ['TMS320C67XX.Generic C674x Device', 'c6748', true],
  ])('%s is a %s (guessed: %s)', (part, id, guessed) => {
    const match = deviceForPart(part);
    expect([match?.device.id, match?.guessed]).toEqual([id, guessed]);
  });

  it.each(['TMS320F28335', 'MSP430F5529', 'AM6548', ''])('"%s" is no C6000', (part) => {
    expect(deviceForPart(part)).toBeUndefined();
  });
});

describe('device files', () => {
  const header = { version: 1, id: 'mine', extends: 'c6678' };

  it('extend a built-in device', () => {
    const memory = [{ name: 'L2', kind: 'l2', origin: '0x800000', length: 65536 }];
    const device = parseDeviceFile({
      ...header,
      memory,
      l1d: { resetBytes: 0 },
      timing: { l2SramSingle: 8 },
    });
    expect(device).toMatchObject({
      id: 'mine',
      board: 'c6678',
      l1d: { lineBytes: 64, resetBytes: 0 },
    });
    expect(device.memory[0].origin).toBe(0x800000);
    expect(device.timing).toEqual({ ...c6678.timing, l2SramSingle: 8 });
    expect(device.unconfirmed).not.toContain('l2SramSingle');
    expect(deviceById('mine', [device])).toBe(device);
  });

  it.each([
    [{ ...header, version: 2 }, /format version 1/],
    [{ ...header, extends: 'c9999' }, /"c9999" is not one of c6201/],
    [{ ...header, board: 'mine' }, /board: "mine" is not one of/],
    [{ ...header, l1d: { lineBytes: 48 } }, /l1d.lineBytes: must be a power of two/],
    [{ ...header, l1d: { lineBytes: 128 }, l2: { lineBytes: 64 } }, /L2 line/],
    [{ ...header, l2: { sizes: [0, 3000] } }, /l2: each size/],
    [{ ...header, colour: 'red' }, /colour/],
    [{ version: 1, id: 'mine' }, /name/],
    [[], /object/],
  ])('refuse %j', (file, message) => {
    expect(() => parseDeviceFile(file)).toThrow(message);
  });

  it('refuse an unknown or negative timing', () => {
    expect(() => withTimings(c6678, { l2Single: 1 })).toThrow(/"l2Single" is not a timing/);
    expect(() => withTimings(c6678, { victimDrain: -1 })).toThrow(/victimDrain/);
  });
});
