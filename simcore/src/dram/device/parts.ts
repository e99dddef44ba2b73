import type { DramDevice, Timing } from './protocol';

/** A speed grade with its usual organisation. No figure here is taken from the JEDEC text itself. */
export interface DramPart extends DramDevice {
  source: string;
}

/** In the column order of the table below. */
// prettier-ignore
type TimingRow = [
  CL: number, CWL: number, tRCD: number, tRP: number, tRAS: number, tRC: number, tRTP: number,
  tWR: number, tWTR: number, tCCD: number, tRRD: number, tFAW: number, tRFC: number, tREFI: number,
];

/** A property of the board more than of the chip; two clocks is the usual simulator setting. */
const RANK_SWITCH_CLOCKS = 2;

function timing(row: TimingRow): Timing {
  const [CL, CWL, tRCD, tRP, tRAS, tRC, tRTP, tWR, tWTR, tCCD, tRRD, tFAW, tRFC, tREFI] = row;
  const perBank = { CL, CWL, tRCD, tRP, tRAS, tRC, tRTP, tWR };
  return { ...perBank, tWTR, tCCD, tRRD, tFAW, tRFC, tREFI, tRTRS: RANK_SWITCH_CLOCKS };
}

const usual = { burstLength: 8, busBits: 64, ranks: 1, banks: 8, bankGroups: 1, columns: 1024 };
const sdr = { ...usual, standard: 'SDR', burstLength: 4, banks: 4, columns: 256 } as const;
const TYPICAL = 'typical data-sheet values, unconfirmed';
const RAMULATOR = "Ramulator's speed tables";
const DRAMSYS = "DRAMSys's memory specifications";

export const dramParts = {
  'sdr-100': {
    ...sdr,
    clockNs: 10,
    busBits: 32,
    rowBits: 12,
    timing: timing([3, 0, 2, 2, 5, 7, 1, 2, 1, 1, 2, 0, 7, 1562]),
    source: TYPICAL,
  },
  'sdr-133': {
    ...sdr,
    clockNs: 7.5,
    rowBits: 12,
    timing: timing([3, 0, 3, 3, 6, 9, 1, 2, 1, 1, 2, 0, 9, 2083]),
    source: TYPICAL,
  },
  'ddr2-300': {
    ...usual,
    standard: 'DDR2',
    clockNs: 6.67,
    busBits: 16,
    rowBits: 13,
    timing: timing([4, 3, 2, 2, 7, 9, 2, 3, 2, 4, 2, 0, 20, 1170]),
    source: "U-Boot's OMAP-L138 LCDK set-up; burst length, CWL and tCCD unconfirmed",
  },
  'ddr2-533': {
    ...usual,
    standard: 'DDR2',
    clockNs: 3.75,
    busBits: 32,
    banks: 4,
    rowBits: 13,
    timing: timing([4, 3, 4, 4, 12, 16, 2, 4, 2, 2, 3, 0, 28, 2080]),
    source: TYPICAL,
  },
  'ddr2-800': {
    ...usual,
    standard: 'DDR2',
    clockNs: 2.5,
    rowBits: 13,
    timing: timing([5, 4, 5, 5, 16, 23, 3, 6, 3, 2, 4, 18, 51, 3120]),
    source: DRAMSYS,
  },
  'ddr3-1066': {
    ...usual,
    standard: 'DDR3',
    clockNs: 1.875,
    busBits: 32,
    rowBits: 15,
    timing: timing([7, 6, 7, 7, 19, 27, 4, 8, 4, 4, 7, 28, 139, 4160]),
    source: 'Mascareñas González et al., table I; tRFC and tREFI unconfirmed',
  },
  'ddr3-1333': {
    ...usual,
    standard: 'DDR3',
    clockNs: 1.5,
    rowBits: 14,
    timing: timing([9, 7, 9, 9, 24, 33, 5, 10, 5, 4, 5, 30, 107, 5200]),
    source: RAMULATOR,
  },
  'ddr3-1600': {
    ...usual,
    standard: 'DDR3',
    clockNs: 1.25,
    rowBits: 15,
    timing: timing([11, 8, 11, 11, 28, 39, 6, 12, 6, 4, 6, 32, 208, 6240]),
    source: RAMULATOR,
  },
  'ddr4-2400': {
    ...usual,
    standard: 'DDR4',
    clockNs: 0.833,
    banks: 16,
    bankGroups: 4,
    rowBits: 15,
    timing: {
      ...timing([16, 12, 16, 16, 39, 55, 9, 18, 3, 4, 4, 26, 312, 9360]),
      tWTR_L: 9,
      tCCD_L: 6,
      tRRD_L: 6,
    },
    source: RAMULATOR,
  },
  'lpddr4-3200': {
    ...usual,
    standard: 'LPDDR4',
    clockNs: 0.625,
    burstLength: 16,
    busBits: 32,
    rowBits: 16,
    timing: timing([28, 14, 29, 29, 68, 97, 12, 29, 16, 8, 16, 64, 448, 6246]),
    source: DRAMSYS,
  },
} satisfies Record<string, DramPart>;

export type DramPartName = keyof typeof dramParts;
export const dramPartNames = Object.keys(dramParts) as DramPartName[];
