import { C7X_TARGETS } from '../c7x/devices';
import type { Device, MemoryRegion } from './device';
import * as families from './families';
import { KB, MB } from './families';

function region(
  name: string,
  kind: MemoryRegion['kind'],
  origin: number,
  length: number,
  globalOrigins: number[] = [],
): MemoryRegion {
  return { name, kind, origin, length, globalOrigins };
}

/** L2, L1P and L1D from the C64x+ on. `globalBases` holds what each core's addresses gain. */
function corePac(l2Bytes: number, globalBases: number[]): MemoryRegion[] {
  const local = (name: string, kind: MemoryRegion['kind'], at: number, n: number): MemoryRegion =>
    region(
      name,
      kind,
      at,
      n,
      globalBases.map((base) => base + at),
    );
  return [
    local('L2SRAM', 'l2', 0x00800000, l2Bytes),
    local('L1PSRAM', 'l1p', 0x00e00000, 32 * KB),
    local('L1DSRAM', 'l1d', 0x00f00000, 32 * KB),
  ];
}

function chipEnables(prefix: string, origins: number[], length: number): MemoryRegion[] {
  return origins.map((origin, index) => region(`${prefix}${index}`, 'external', origin, length));
}

const EMIF_SPACES = chipEnables('CE', [0x80000000, 0x90000000, 0xa0000000, 0xb0000000], 256 * MB);
const DDR3 = region('DDR3', 'external', 0x80000000, 2048 * MB);

/** Memory map 1, which has internal memory at address 0. */
const FLAT_MAP = [
  region('IPRAM', 'l1p', 0, 64 * KB),
  region('CE0', 'external', 0x00400000, 16 * MB),
  region('CE1', 'external', 0x01400000, 4 * MB),
  region('CE2', 'external', 0x02000000, 16 * MB),
  region('CE3', 'external', 0x03000000, 16 * MB),
  region('IDRAM', 'l1d', 0x80000000, 64 * KB),
];

function l2UpTo(family: families.Family, bytes: number): Device['l2'] {
  return { ...family.l2, sizes: family.l2.sizes.filter((size) => size <= bytes) };
}

function keyStone(
  cores: number,
  l2Bytes: number,
  msmcBytes: number,
): Omit<Device, 'id' | 'name' | 'parts' | 'board'> {
  const bases = Array.from({ length: cores }, (_, core) => 0x10000000 + core * 16 * MB);
  return {
    ...families.C66X,
    cores,
    clockMHz: 1000,
    l2: l2UpTo(families.C66X, l2Bytes),
    memory: [...corePac(l2Bytes, bases), region('MSMCSRAM', 'msmc', 0x0c000000, msmcBytes), DDR3],
  };
}

/** From the boot loader notes of TI's MCSDK, for ROM revision 1.0. */
function romLoaderAtTop(l2Bytes: number): Device['bootReserved'] {
  const length = 0xd240;
  const reason = 'the ROM boot loader keeps its own data there';
  return [{ origin: 0x00800000 + l2Bytes - length, length, reason }];
}

/** Maps follow the data sheets and the device catalogue of SYS/BIOS. */
const TARGETS: Omit<Device, 'board'>[] = [
  {
    ...families.C620X,
    id: 'c6201',
    name: 'TMS320C6201',
    parts: ['C6201'],
    clockMHz: 200,
    memory: FLAT_MAP,
  },
  {
    ...families.C670X,
    id: 'c6701',
    name: 'TMS320C6701',
    parts: ['C6701'],
    clockMHz: 167,
    memory: FLAT_MAP,
  },
  {
    ...families.C671X,
    id: 'c6711',
    name: 'TMS320C6711',
    parts: ['C6711'],
    clockMHz: 150,
    memory: [region('IRAM', 'l2', 0, 64 * KB), ...EMIF_SPACES],
  },
  {
    ...families.C671X,
    id: 'c6713',
    name: 'TMS320C6713',
    parts: ['C6713'],
    clockMHz: 225,
    memory: [region('IRAM', 'l2', 0, 256 * KB), ...EMIF_SPACES],
  },
  {
    ...families.C64X,
    id: 'c6416',
    name: 'TMS320C6416',
    parts: ['C6414', 'C6415', 'C6416'],
    clockMHz: 600,
    memory: [
      region('ISRAM', 'l2', 0, MB),
      ...chipEnables('EMIFB_CE', [0x60000000, 0x64000000, 0x68000000, 0x6c000000], 64 * MB),
      ...EMIF_SPACES,
    ],
  },
  {
    ...families.C64X,
    id: 'dm642',
    name: 'TMS320DM642',
    parts: ['DM642'],
    clockMHz: 600,
    memory: [region('ISRAM', 'l2', 0, 256 * KB), ...EMIF_SPACES],
  },
  {
    ...families.C64X_PLUS_B,
    id: 'c6455',
    name: 'TMS320C6455',
    parts: ['C6455'],
    clockMHz: 1000,
    memory: [
      ...corePac(2 * MB, []),
      region('EMIFA', 'external', 0xa0000000, 1024 * MB),
      region('DDR2', 'external', 0xe0000000, 512 * MB),
    ],
  },
  {
    ...families.C64X_PLUS_PRESUMED_A,
    id: 'dm6437',
    name: 'TMS320DM6437',
    parts: ['DM6437'],
    clockMHz: 600,
    l2: l2UpTo(families.C64X_PLUS_A, 128 * KB),
    memory: [
      region('L2SRAM', 'l2', 0x00800000, 128 * KB, [0x10800000]),
      region('L1PSRAM', 'l1p', 0x00e08000, 32 * KB, [0x10e08000]),
      region('L1DSRAM', 'l1d', 0x00f04000, 80 * KB, [0x10f04000]),
      region('EMIFA', 'external', 0x42000000, 128 * MB),
      region('DDR2', 'external', 0x80000000, 256 * MB),
    ],
  },
  {
    ...families.C674X,
    id: 'c6748',
    name: 'TMS320C6748',
    parts: ['C6748', 'OMAPL138'],
    clockMHz: 300,
    sources: [...families.C674X.sources, 'SPRS590G'],
    memory: [
      ...corePac(256 * KB, [0x11000000]),
      region('EMIFA_SDRAM', 'external', 0x40000000, 256 * MB),
      region('EMIFA', 'external', 0x60000000, 128 * MB),
      region('SHRAM', 'shared', 0x80000000, 128 * KB),
      region('DDR2', 'external', 0xc0000000, 512 * MB),
    ],
  },
  { ...keyStone(2, MB, MB), id: 'c6657', name: 'TMS320C6657', parts: ['C6655', 'C6657'] },
  {
    ...keyStone(4, MB, 2 * MB),
    id: 'c6670',
    name: 'TMS320C6670',
    parts: ['C6670'],
    bootReserved: romLoaderAtTop(MB),
  },
  {
    ...keyStone(8, 512 * KB, 4 * MB),
    id: 'c6678',
    name: 'TMS320C6678',
    parts: ['C6678'],
    bootReserved: romLoaderAtTop(512 * KB),
    sources: [...families.C66X.sources, 'SPRS691E'],
  },
  {
    ...keyStone(8, MB, 6 * MB),
    id: '66ak2h',
    name: '66AK2H12/14',
    parts: ['66AK2H', 'TCI6636', 'TCI6638'],
    clockMHz: 1200,
  },
  {
    ...families.C66X,
    id: 'am57x',
    name: 'AM57x',
    parts: ['AM57', 'DRA72', 'DRA74', 'DRA75', 'DRA7XX', 'TDA2'],
    cores: 2,
    clockMHz: 750,
    l2: l2UpTo(families.C66X, 256 * KB),
    memory: [
      ...corePac(288 * KB, [0x40000000, 0x40800000]),
      region('OCMC_RAM1', 'shared', 0x40300000, 512 * KB),
      region('OCMC_RAM2', 'shared', 0x40400000, MB),
      region('OCMC_RAM3', 'shared', 0x40500000, MB),
      DDR3,
    ],
  },
];

export const BUILT_IN_DEVICES: readonly Device[] = [...TARGETS, ...C7X_TARGETS].map((target) => ({
  ...target,
  board: target.id,
}));
