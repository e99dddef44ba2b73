/** DRAM standards as data: which command needs which bank state, and the least gap between two. */

export const standards = ['SDR', 'DDR2', 'DDR3', 'DDR4', 'LPDDR4'] as const;
export type Standard = (typeof standards)[number];

export const commands = ['ACT', 'PRE', 'RD', 'WR', 'REF'] as const;
export type Command = (typeof commands)[number];

/** In DRAM clocks. `_L` values hold within a bank group; tFAW 0 means no four-activate window. */
export interface Timing {
  CL: number;
  CWL: number;
  tRCD: number;
  tRP: number;
  tRAS: number;
  tRC: number;
  tRTP: number;
  tWR: number;
  tWTR: number;
  tCCD: number;
  tRRD: number;
  tFAW: number;
  tRTRS: number;
  tRFC: number;
  tREFI: number;
  tWTR_L?: number;
  tCCD_L?: number;
  tRRD_L?: number;
}

/** One channel of DRAM as the controller sees it. */
export interface DramDevice {
  standard: Standard;
  clockNs: number;
  burstLength: number;
  busBits: number;
  ranks: number;
  /** Per rank, over all groups. */
  banks: number;
  bankGroups: number;
  columns: number;
  rowBits: number;
  timing: Timing;
}

/** What can hold a request back. `CL` stands for nothing but the access latency itself. */
export const constraints = [
  'CL',
  'tCCD',
  'tRCD',
  'tRP',
  'tRAS',
  'tRC',
  'tRTP',
  'tWR',
  'tWTR',
  'tRTW',
  'tRRD',
  'tFAW',
  'tRTRS',
  'tRFC',
] as const;
export type Constraint = (typeof constraints)[number];

export const constraintMeanings: Record<Constraint, string> = {
  CL: 'the access latency of an open row',
  tCCD: 'the data bus is full',
  tRCD: 'opening a row',
  tRP: 'closing one row to open another',
  tRAS: 'a row must stay open for a minimum time',
  tRC: 'one bank opens rows as fast as it can',
  tRTP: 'a read must finish before its row closes',
  tWR: 'a write must settle before its row closes',
  tWTR: 'turning the bus from write to read',
  tRTW: 'turning the bus from read to write',
  tRRD: 'the least gap between row openings',
  tFAW: 'at most four row openings per window',
  tRTRS: 'switching between ranks',
  tRFC: 'refresh',
};

/** Where the earlier command went, seen from the later one. `rank` includes `group` and `bank`. */
export type Scope = 'bank' | 'group' | 'rank' | 'other-rank';

export interface TimingRule {
  name: Constraint;
  from: Command;
  to: Command;
  scope: Scope;
  clocks: number;
}

/** The state in which a command must find its bank (every bank of the rank, for REF) and leaves it. */
export const bankTransitions: Record<Command, { from: BankState; to: BankState }> = {
  ACT: { from: 'closed', to: 'open' },
  PRE: { from: 'open', to: 'closed' },
  RD: { from: 'open', to: 'open' },
  WR: { from: 'open', to: 'open' },
  REF: { from: 'closed', to: 'closed' },
};
export type BankState = 'open' | 'closed';

/** Stands for the open page of a bank that has none. */
export const CLOSED = -1;

/** Activates that fit in one tFAW. */
export const ACTIVATE_WINDOW = 4;
/** JEDEC lets a controller postpone eight refreshes, so two may lie nine intervals apart. */
export const MAX_REFRESH_INTERVALS = 9;

/** `burst` is the number of clocks that one burst holds the data bus. */
type Gap = (timing: Timing, burst: number, clockNs: number) => number;

interface Protocol {
  transfersPerClock: number;
  burstLengths: readonly number[];
  maxBankGroups: number;
  /** How long each command holds the command bus. */
  commandClocks: Record<Command, number>;
  readToWrite: Gap;
  readToPrecharge: Gap;
  /** From a write command to the instant from which tWTR and tWR count. */
  writeEnd: Gap;
}

const ddr3: Protocol = {
  transfersPerClock: 2,
  burstLengths: [8],
  maxBankGroups: 1,
  commandClocks: { ACT: 1, PRE: 1, RD: 1, WR: 1, REF: 1 },
  readToWrite: (t, burst) => t.CL + burst + 2 - t.CWL,
  readToPrecharge: (t) => t.tRTP,
  writeEnd: (t, burst) => t.CWL + burst,
};

/** LPDDR4 has no DLL, so read data may come this much late. */
const LPDDR4_STROBE_DELAY_NS = 3.5;

/**
 * DDR3 and DDR4 follow Jung et al., "Fast Validation of DRAM Protocols with Timed Petri Nets".
 * Where the other standards differ, the formulas are unconfirmed against the JEDEC text.
 */
export const protocols: Record<Standard, Protocol> = {
  SDR: {
    ...ddr3,
    transfersPerClock: 1,
    burstLengths: [1, 2, 4, 8],
    readToWrite: (t, burst) => t.CL + burst + 1,
    readToPrecharge: (t, burst) => Math.max(t.tRTP, burst),
    writeEnd: (_, burst) => burst - 1,
  },
  DDR2: {
    ...ddr3,
    burstLengths: [4, 8],
    readToWrite: (t, burst) => t.CL + burst + 1 - t.CWL,
    readToPrecharge: (t, burst) => burst + Math.max(t.tRTP, 2) - 2,
  },
  DDR3: ddr3,
  DDR4: { ...ddr3, maxBankGroups: 4 },
  LPDDR4: {
    ...ddr3,
    burstLengths: [16, 32],
    commandClocks: { ACT: 4, PRE: 2, RD: 4, WR: 4, REF: 2 },
    readToWrite: (t, burst, clockNs) =>
      t.CL + Math.ceil(LPDDR4_STROBE_DELAY_NS / clockNs) + burst + 2 - t.CWL,
    readToPrecharge: (t, burst) => burst + Math.max(t.tRTP, 8) - 8,
    writeEnd: (t, burst) => t.CWL + burst + 1,
  },
};

export function burstClocks(device: DramDevice): number {
  return device.burstLength / protocols[device.standard].transfersPerClock;
}

export function burstBytes(device: DramDevice): number {
  return (device.burstLength * device.busBits) / 8;
}

export function pageBytes(device: DramDevice): number {
  return (device.columns * device.busBits) / 8;
}

/** Each refresh closes the rows, takes tRFC, and leaves a row to open again. */
export function refreshShare(timing: Timing): number {
  return (timing.tRP + timing.tRFC + timing.tRCD) / timing.tREFI;
}

export function timingRules(device: DramDevice): TimingRule[] {
  const { timing: t, clockNs } = device;
  const protocol = protocols[device.standard];
  const burst = burstClocks(device);
  const writeEnd = protocol.writeEnd(t, burst, clockNs);
  const table: [Constraint, Command, Command, Scope, number][] = [
    ['tRCD', 'ACT', 'RD', 'bank', t.tRCD],
    ['tRCD', 'ACT', 'WR', 'bank', t.tRCD],
    ['tRAS', 'ACT', 'PRE', 'bank', t.tRAS],
    ['tRC', 'ACT', 'ACT', 'bank', t.tRC],
    ['tRP', 'PRE', 'ACT', 'bank', t.tRP],
    ['tRTP', 'RD', 'PRE', 'bank', protocol.readToPrecharge(t, burst, clockNs)],
    ['tWR', 'WR', 'PRE', 'bank', writeEnd + t.tWR],
    ['tRRD', 'ACT', 'ACT', 'group', t.tRRD_L ?? t.tRRD],
    ['tCCD', 'RD', 'RD', 'group', Math.max(t.tCCD_L ?? t.tCCD, burst)],
    ['tCCD', 'WR', 'WR', 'group', Math.max(t.tCCD_L ?? t.tCCD, burst)],
    ['tWTR', 'WR', 'RD', 'group', writeEnd + (t.tWTR_L ?? t.tWTR)],
    ['tRRD', 'ACT', 'ACT', 'rank', t.tRRD],
    ['tCCD', 'RD', 'RD', 'rank', Math.max(t.tCCD, burst)],
    ['tCCD', 'WR', 'WR', 'rank', Math.max(t.tCCD, burst)],
    ['tWTR', 'WR', 'RD', 'rank', writeEnd + t.tWTR],
    ['tRTW', 'RD', 'WR', 'rank', protocol.readToWrite(t, burst, clockNs)],
    ['tRP', 'PRE', 'REF', 'rank', t.tRP],
    ['tRC', 'ACT', 'REF', 'rank', t.tRC],
    ['tRFC', 'REF', 'ACT', 'rank', t.tRFC],
    ['tRFC', 'REF', 'REF', 'rank', t.tRFC],
    ['tRTRS', 'RD', 'RD', 'other-rank', burst + t.tRTRS],
    ['tRTRS', 'WR', 'WR', 'other-rank', burst + t.tRTRS],
    ['tRTRS', 'RD', 'WR', 'other-rank', t.CL + burst + t.tRTRS - t.CWL],
    ['tRTRS', 'WR', 'RD', 'other-rank', t.CWL + burst + t.tRTRS - t.CL],
  ];
  return table.map(([name, from, to, scope, clocks]) => ({ name, from, to, scope, clocks }));
}
