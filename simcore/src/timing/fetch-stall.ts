import type { Device } from '../devices/device';
import { quantise } from './clock';

const INSTRUCTION_BYTES = 4;
const MAX_DENSITY = 8;

/** What an L1P miss costs if L2 has the line. `density` is 0 for a miss that overlaps none. */
export function fetchStall(device: Device, viaL2Cache: boolean, density: number): number {
  const { timing, l1pStalls, l1p } = device;
  if (density === 0 || l1pStalls === null) {
    return viaL2Cache ? timing.l1pCacheSingle : timing.l1pSramSingle;
  }
  const table = viaL2Cache ? l1pStalls.cache : l1pStalls.sram;
  const instructions = Math.min(Math.max(density, 1), MAX_DENSITY);
  const below = table[Math.floor(instructions) - 1];
  const above = table[Math.ceil(instructions) - 1];
  const perPacket = below + (above - below) * (instructions % 1);
  return quantise((perPacket * l1p.lineBytes) / (INSTRUCTION_BYTES * instructions));
}
