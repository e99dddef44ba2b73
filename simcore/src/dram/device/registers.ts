import type { BankPositions } from './address-map';
import type { DramDevice, Timing } from './protocol';

/** Values written to a KeyStone or Sitara DDR3 controller, as a GEL file or boot code has them. */
export interface EmifRegisters {
  SDCFG?: number;
  SDTIM1?: number;
  SDTIM2?: number;
  SDTIM3?: number;
  SDRFC?: number;
}

export interface DecodedRegisters {
  device: Partial<Omit<DramDevice, 'timing'>>;
  timing: Partial<Timing>;
  positions: Partial<BankPositions>;
}

/** SDCFG bits 31:29. The DDR2 controllers of older devices lay their registers out differently. */
const SDRAM_TYPE_DDR3 = 3;

export function isDdr3Configuration(sdcfg: number): boolean {
  return field(sdcfg, 31, 29) === SDRAM_TYPE_DDR3;
}

export function decodeRegisters(registers: EmifRegisters): DecodedRegisters {
  const { SDCFG, SDTIM1, SDTIM2, SDTIM3, SDRFC } = registers;
  const decoded = SDCFG === undefined ? { device: {}, timing: {}, positions: {} } : geometry(SDCFG);
  const timing: Partial<Timing> = decoded.timing;
  if (SDTIM1 !== undefined) Object.assign(timing, bankTiming(SDTIM1));
  if (SDTIM2 !== undefined) timing.tRTP = clocks(SDTIM2, 5, 3);
  if (SDTIM3 !== undefined) timing.tRFC = clocks(SDTIM3, 12, 4);
  if (SDRFC !== undefined) timing.tREFI = field(SDRFC, 15, 0);
  return decoded;
}

function geometry(sdcfg: number): DecodedRegisters {
  return {
    device: {
      busBits: 64 >> field(sdcfg, 15, 14),
      rowBits: 9 + field(sdcfg, 9, 7),
      banks: 2 ** field(sdcfg, 6, 4),
      ranks: 2 ** field(sdcfg, 3, 3),
      columns: 2 ** (8 + field(sdcfg, 2, 0)),
    },
    // The CL code is that of the DDR3 mode register: 2 means 5, 4 means 6, and so on.
    timing: { CL: 4 + field(sdcfg, 13, 11), CWL: 5 + field(sdcfg, 17, 16) },
    positions: { ibankPos: field(sdcfg, 28, 27) },
  };
}

function bankTiming(sdtim1: number): Partial<Timing> {
  return {
    tRP: clocks(sdtim1, 28, 25),
    tRCD: clocks(sdtim1, 24, 21),
    tWR: clocks(sdtim1, 20, 17),
    tRAS: clocks(sdtim1, 16, 12),
    tRC: clocks(sdtim1, 11, 6),
    tRRD: clocks(sdtim1, 5, 3),
    tWTR: clocks(sdtim1, 2, 0),
    // The controller has no tFAW field: tRRD is programmed large enough to cover it.
    tFAW: 0,
  };
}

/** Timing fields hold one less than the number of clocks. */
function clocks(value: number, high: number, low: number): number {
  return field(value, high, low) + 1;
}

function field(value: number, high: number, low: number): number {
  return (value >>> low) & (2 ** (high - low + 1) - 1);
}
