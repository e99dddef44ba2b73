import type { Device } from '../../devices/device';
import type { DramSystem } from '../../dram/system';
import { Setting } from '../codes/kernel-contract';

type SettingName = Exclude<keyof typeof Setting, 'count'>;

/** A device as the kernel's table has it. */
export function settingsOf(device: Device, dram: DramSystem): Float64Array {
  const { timing, policy, banks, l2Banks, writeBuffer, prefetcher } = device;
  const values: Record<SettingName, number | boolean> = {
    ...timing,
    ...policy,
    interconnect: dram.interconnectCycles,
    bankCount: banks.count,
    bankBytes: banks.bytes,
    bankBlockBytes: banks.blockBytes ?? 0,
    banksAlwaysConflict: banks.conflicts === 'always',
    banksConflictInWordOnly: banks.conflicts === 'same-word-write',
    l2BankCount: l2Banks.count,
    l2BankBytes: l2Banks.bytes,
    writeBufferEntries: writeBuffer.entries,
    mergeBytes: writeBuffer.mergeBytes ?? 0,
    mergesOutsideL2Sram: writeBuffer.mergesOutsideL2Sram,
    prefetchStreams: prefetcher?.streams ?? 0,
    prefetchCandidates: prefetcher?.candidates ?? 0,
    prefetchSlotBytes: prefetcher?.slotBytes ?? 0,
  };
  return tableOf(Setting, values);
}

/** The values in the order of an enum that ends with `count`. */
export function tableOf(
  names: { readonly [index: number]: string; count: number },
  values: Record<string, number | boolean>,
): Float64Array {
  return Float64Array.from({ length: names.count }, (_, index) => Number(values[names[index]]));
}
