import {
  burstClocks,
  type Command,
  type DramDevice,
  protocols,
  type Scope,
  timingRules,
} from '../device/protocol';

/** A device's timing rules in the port's unit of time, under names that hot code can read fast. */
export interface Gaps {
  clock: number;
  activateCommand: number;
  prechargeCommand: number;
  columnCommand: number;
  activateToColumn: number;
  activateToPrecharge: number;
  activateInBank: number;
  activateInGroup: number;
  activateInRank: number;
  activateWindow: number;
  prechargeToActivate: number;
  readToPrecharge: number;
  writeToPrecharge: number;
  columnInGroup: number;
  columnInRank: number;
  writeToReadInGroup: number;
  writeToReadInRank: number;
  readToWrite: number;
  rankSwitch: number;
  rankSwitchToWrite: number;
  rankSwitchToRead: number;
  /** From a read command to the end of its data. */
  readData: number;
  writeData: number;
}

export function gapsOf(device: DramDevice, clock: number): Gaps {
  const rules = timingRules(device);
  const { commandClocks } = protocols[device.standard];
  const gap = (from: Command, to: Command, scope: Scope): number => {
    const rule = rules.find((r) => r.from === from && r.to === to && r.scope === scope);
    return Math.max(rule?.clocks ?? 0, commandClocks[from]) * clock;
  };
  return {
    clock,
    activateCommand: commandClocks.ACT * clock,
    prechargeCommand: commandClocks.PRE * clock,
    columnCommand: commandClocks.RD * clock,
    activateToColumn: gap('ACT', 'RD', 'bank'),
    activateToPrecharge: gap('ACT', 'PRE', 'bank'),
    activateInBank: gap('ACT', 'ACT', 'bank'),
    activateInGroup: gap('ACT', 'ACT', 'group'),
    activateInRank: gap('ACT', 'ACT', 'rank'),
    activateWindow: device.timing.tFAW * clock,
    prechargeToActivate: gap('PRE', 'ACT', 'bank'),
    readToPrecharge: gap('RD', 'PRE', 'bank'),
    writeToPrecharge: gap('WR', 'PRE', 'bank'),
    columnInGroup: gap('RD', 'RD', 'group'),
    columnInRank: gap('RD', 'RD', 'rank'),
    writeToReadInGroup: gap('WR', 'RD', 'group'),
    writeToReadInRank: gap('WR', 'RD', 'rank'),
    readToWrite: gap('RD', 'WR', 'rank'),
    rankSwitch: gap('RD', 'RD', 'other-rank'),
    rankSwitchToWrite: gap('RD', 'WR', 'other-rank'),
    rankSwitchToRead: gap('WR', 'RD', 'other-rank'),
    readData: (device.timing.CL + burstClocks(device)) * clock,
    writeData: (device.timing.CWL + burstClocks(device)) * clock,
  };
}
