import { ACTIVATE_WINDOW, burstClocks, type DramDevice } from './protocol';

/** The greatest share of clocks in which the data bus can be busy, for patterns of single bursts. */
export interface BusCeilings {
  /** Every request opens a row in one bank. */
  oneBank: number;
  /** Every request opens a row, across the banks of one rank. */
  activateLimited: number;
  /** Every request goes to another rank than the one before. */
  rankSwitchLimited: number;
}

export function busCeilings(device: DramDevice): BusCeilings {
  const { tRC, tRRD, tFAW, tRTRS } = device.timing;
  const burst = burstClocks(device);
  const betweenActivates = Math.max(burst, tRRD, tFAW / ACTIVATE_WINDOW, tRC / device.banks);
  return {
    oneBank: burst / Math.max(burst, tRC),
    activateLimited: burst / betweenActivates,
    rankSwitchLimited: burst / (burst + tRTRS),
  };
}
