import { type DramDevice, protocols } from './protocol';

/** Why no real memory could have this geometry and timing; empty if one could. */
export function impossibilities(device: DramDevice): string[] {
  return [...geometryFaults(device), ...timingFaults(device)];
}

/** No supported standard has more in one rank. */
const MAX_BANKS = 16;
/** Schedulers keep sets of banks as 32-bit masks. */
const MAX_BANKS_IN_ALL_RANKS = 32;

function geometryFaults(device: DramDevice): string[] {
  const { standard, burstLength, busBits, ranks, banks, bankGroups, columns } = device;
  const { burstLengths, maxBankGroups } = protocols[standard];
  const faults = Object.entries({ busBits, ranks, banks, bankGroups, columns })
    .filter(([, value]) => !(value >= 1 && Number.isInteger(Math.log2(value))))
    .map(([name, value]) => `${name} (${value}) is not a power of two`);
  if (busBits < 8) faults.push(`busBits (${busBits}) is less than a byte`);
  if (ranks * banks > MAX_BANKS_IN_ALL_RANKS) {
    faults.push(
      `${ranks} ranks of ${banks} banks pass the limit of ${MAX_BANKS_IN_ALL_RANKS} banks`,
    );
  }
  if (banks > MAX_BANKS) faults.push(`banks (${banks}) is more than ${MAX_BANKS}`);
  if (bankGroups > Math.min(maxBankGroups, banks)) {
    faults.push(`${standard} with ${banks} banks cannot have ${bankGroups} bank groups`);
  }
  if (!burstLengths.includes(burstLength)) {
    faults.push(`${standard} has bursts of ${burstLengths.join(' or ')}, not ${burstLength}`);
  }
  if (columns < burstLength) faults.push(`a page of ${columns} columns is shorter than a burst`);
  return faults;
}

function timingFaults({ timing: t, standard }: DramDevice): string[] {
  const faults: string[] = [];
  const atLeast = (name: string, value: number, floorName: string, floor: number): void => {
    if (value < floor) faults.push(`${name} (${value}) is less than ${floorName} (${floor})`);
  };
  const { commandClocks } = protocols[standard];
  atLeast('tRC', t.tRC, 'tRAS + tRP', t.tRAS + t.tRP);
  atLeast('tRAS', t.tRAS, 'tRCD', t.tRCD);
  atLeast('tRC', t.tRC, 'tRRD', t.tRRD_L ?? t.tRRD);
  atLeast('tRFC', t.tRFC, 'tRP', t.tRP);
  atLeast('CL', t.CL, 'CWL', t.CWL);
  atLeast('tRCD', t.tRCD, 'the length of an activate command', commandClocks.ACT);
  atLeast('tRP', t.tRP, 'the length of a precharge command', commandClocks.PRE);
  // With less, refresh would leave no time to serve anything.
  atLeast('tREFI', t.tREFI, 'twice tRFC + tRC', 2 * (t.tRFC + t.tRC));
  if (t.tFAW > 0) atLeast('tFAW', t.tFAW, 'tRRD', t.tRRD);
  atLeast('tCCD_L', t.tCCD_L ?? t.tCCD, 'tCCD', t.tCCD);
  atLeast('tRRD_L', t.tRRD_L ?? t.tRRD, 'tRRD', t.tRRD);
  atLeast('tWTR_L', t.tWTR_L ?? t.tWTR, 'tWTR', t.tWTR);
  return faults;
}
