import { describe, expect, test } from 'vitest';
import { permutationMapping } from './device/address-map';
import { dramSettingsSchema } from './settings';
import { addressMapOf, dramSystem } from './system';

const KB = 1024;

describe('address mapping', () => {
  test('0x80283000 on KeyStone II, as Mascareñas González et al. decode it', () => {
    const location = addressMapOf(dramSystem('66ak2h')).locate(0x80283000);
    expect(location).toEqual({ rank: 0, row: 0x8028, bank: 1, offset: 0x1000 });
  });

  test.each([
    ['c6678', 8 * KB, 64 * KB],
    ['66ak2h', 8 * KB, 64 * KB],
    ['c6748', 2 * KB, 16 * KB],
  ])('page and same-bank stride of the %s', (target, pageBytes, bankStride) => {
    expect(addressMapOf(dramSystem(target))).toMatchObject({ pageBytes, bankStride });
  });

  test('the chip select lies between row and bank, or on top', () => {
    expect(addressMapOf(dramSystem('c6678', { ranks: 2 })).locate(0x32000)).toMatchObject({
      row: 1,
      rank: 1,
      bank: 1,
    });
    const onTop = addressMapOf(dramSystem('c6678', { ranks: 2, ebankPos: 1 }));
    expect(onTop.locate(2 ** 30 + 0x32000)).toMatchObject({ row: 3, rank: 1, bank: 1 });
  });

  test('IBANK_POS 2 leaves one bank bit above the column', () => {
    // 13 bits of page, 1 of bank, 14 of row, then 2 of bank.
    const map = addressMapOf(dramSystem('c6678', { ibankPos: 2 }));
    expect(map.bankStride).toBe(16 * KB);
    expect(map.locate(2 * 2 ** 28 + 5 * 2 ** 14 + 2 ** 13)).toMatchObject({ bank: 5, row: 5 });
  });

  test('a buffer of more than a page spans banks', () => {
    const map = addressMapOf(dramSystem('c6678'));
    expect(map.banksOf(0x8000e000, 8 * KB)).toEqual([7]);
    expect(map.banksOf(0x8000e000, 8 * KB + 1)).toEqual([0, 7]);
    expect(map.banksOf(0x80000000, 2 ** 30)).toHaveLength(8);
  });

  test('addresses above 32 bits', () => {
    expect(addressMapOf(dramSystem('c6678')).locate(0x880004000)).toMatchObject({
      bank: 2,
      row: 0x88000,
    });
  });

  test('XOR parts addresses 64 KB apart, but not 512 KB apart', () => {
    const mapping = permutationMapping(dramSystem('c6678').device);
    const banks = [0, 64, 512].map((kilobytes) => mapping.bankOfPage(kilobytes / 8));
    expect(banks).toEqual([0, 1, 0]);
  });
});

describe('settings', () => {
  const registers = {
    SDCFG: '0x63062A32',
    SDTIM1: '0x1113783C',
    SDTIM2: '0x30717FE3',
    SDTIM3: 0x559f86af,
    SDRFC: '0x1450',
  };

  test("the registers of TI's C6678 EVM give its timings and geometry", () => {
    const settings = dramSettingsSchema.parse({ registers });
    const { device, positions } = dramSystem('am57x', settings);
    expect(device).toMatchObject({ busBits: 64, banks: 8, ranks: 1, columns: 1024 });
    expect(device.timing).toMatchObject({ CL: 9, CWL: 7, tRCD: 9, tRP: 9, tRAS: 24, tRC: 33 });
    expect(device.timing).toMatchObject({
      tRTP: 5,
      tWR: 10,
      tWTR: 5,
      tRRD: 8,
      tRFC: 107,
      tREFI: 5200,
    });
    expect(device.timing).toEqual(dramSystem('c6678').device.timing);
    expect(positions.ibankPos).toBe(0);
  });

  test("another part keeps the board's bus, and explicit values beat both", () => {
    const { device } = dramSystem('c6657', { device: 'ddr3-1600', timing: { tWTR: 7 } });
    expect(device).toMatchObject({ busBits: 32, clockNs: 1.25, timing: { tRRD: 6, tWTR: 7 } });
  });

  test('what was guessed is stated until it is set', () => {
    expect(dramSystem('c6678').assumptions).toEqual([
      expect.stringContaining('C6678 EVM'),
      expect.stringContaining('dram.interconnectCycles'),
    ]);
    expect(dramSystem('c6678', { registers, interconnectCycles: 40 }).assumptions).toEqual([]);
  });

  test.each([
    [{ timing: { tRAS: 30 } }, 'tRC (33) is less than tRAS + tRP (39)'],
    [{ timing: { tREFI: 100 } }, 'tREFI (100) is less than'],
    [{ timing: { CWL: 12 } }, 'CL (9) is less than CWL (12)'],
    [{ device: 'ddr4-2400', ranks: 4 }, '4 ranks of 16 banks'],
    [{ registers: { SDCFG: '0x63062A72' } }, 'banks (128)'],
  ] as const)('%j is impossible', (settings, cause) => {
    expect(() => dramSystem('c6678', settings)).toThrow(cause);
  });

  test.each([
    { bus: 32 },
    { banks: 3 },
    { registers: { SDCFG: 'x' } },
    { registers: { SDCFG: 0x00134832 } },
  ])('the schema refuses %j', (settings) =>
    expect(dramSettingsSchema.safeParse(settings).success).toBe(false),
  );

  test.each(['ddr5', 'constructor'])(
    'the unknown device %s is answered with the known ones',
    (name) => {
      expect(() => dramSystem(name)).toThrow(/Unknown DRAM device.*ddr3-1600.*c6678/);
    },
  );
});
